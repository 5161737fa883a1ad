# Group networks from intracranial EEG.

from chronnect.ieeg_network.plan.planner import Plan as IeegNetworkPlan


rule ieeg_network_patient:
    """Choose, scale and difference one patient's channels."""
    input:
        epochs=prepared_recordings,
    output:
        signals="<analysis>/sub-{subject}/signals.nc",
    log:
        "<analysis_logs>/sub-{subject}/signals.log",
    group:
        "patients"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500, per_mb=6),
        runtime=growing(3, per_mb=0.005),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_patient),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_patient.py"


rule ieeg_network_measure:
    """Measure a batch of one patient's pool of the data and its surrogates."""
    input:
        signals=rules.ieeg_network_patient.output.signals,
    output:
        members="<analysis>/sub-{subject}/{measure}/members_{batch}.nc",
    log:
        "<analysis_logs>/sub-{subject}/{measure}/members_{batch}.log",
    group:
        "surrogates"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700, per_mb=2),
        runtime=growing(20, per_mb=0.03),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_measure),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_measure.py"


rule ieeg_network_pool:
    """Make one patient's binary maps, and sum them by link."""
    input:
        signals=rules.ieeg_network_patient.output.signals,
        batches=for_each(rules.ieeg_network_measure.output.members, "batch"),
    output:
        pool="<analysis>/sub-{subject}/{measure}/pool.nc",
    log:
        "<analysis_logs>/sub-{subject}/{measure}/pool.log",
    group:
        "pools"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700),
        runtime=growing(10, per_mb=0.01),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_pool),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_pool.py"


rule ieeg_network_lagged:
    """Test one patient's imaginary cross-spectra for a change."""
    input:
        signals=rules.ieeg_network_patient.output.signals,
    output:
        lagged="<analysis>/sub-{subject}/lagged.json",
    log:
        "<analysis_logs>/sub-{subject}/lagged.log",
    group:
        "pools"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500, per_mb=6),
        runtime=growing(3, per_mb=0.005),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_lagged),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_lagged.py"


rule ieeg_network_contrast:
    """Measure one patient's conditions, and again with their trials' labels permuted."""
    input:
        signals=rules.ieeg_network_patient.output.signals,
    output:
        contrast="<analysis>/sub-{subject}/effects/{effect}.json",
    log:
        "<analysis_logs>/sub-{subject}/effects/{effect}.log",
    group:
        "surrogates"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000, per_mb=1),
        runtime=growing(30, per_mb=0.05),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_contrast),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_contrast.py"


rule ieeg_network_links:
    """Test the links over the patients."""
    input:
        pools=for_each(rules.ieeg_network_pool.output.pool, "subject", "measure"),
    output:
        increases="<analysis>/links.tsv",
        decreases="<analysis>/links_decreases.tsv",
        channels="<analysis>/channels.tsv",
        heatmaps="<analysis>/heatmaps.nc",
    log:
        "<analysis_logs>/links.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_links),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_links.py"


rule ieeg_network_findings:
    """Check each significant link, and state it as a finding."""
    input:
        increases=rules.ieeg_network_links.output.increases,
        decreases=rules.ieeg_network_links.output.decreases,
        pools=for_each(rules.ieeg_network_pool.output.pool, "subject", "measure"),
        lagged=if_wanted(
            rules.ieeg_network_lagged.output.lagged, IeegNetworkPlan.wants_checks, "subject"
        ),
    output:
        findings="<analysis>/ieeg_network_findings.json",
    log:
        "<analysis_logs>/findings.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_findings),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_findings.py"


rule ieeg_network_effects:
    """Test the design in the links."""
    input:
        table=rules.ieeg_network_links.output.increases,
        signals=for_each(rules.ieeg_network_patient.output.signals, "subject"),
        pools=rules.ieeg_network_findings.input.pools,
        lagged=rules.ieeg_network_findings.input.lagged,
        contrasts=for_each(rules.ieeg_network_contrast.output.contrast, "effect", "subject"),
        epochs=prepared_recordings,
    output:
        table="<analysis>/effects.tsv",
        effects="<analysis>/ieeg_network_effects.json",
    log:
        "<analysis_logs>/effects.log",
    wildcard_constraints:
        analysis=analyses_of("ieeg_network"),
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_effects),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_effects.py"


rule ieeg_network_section:
    """Draw the figures and write the section of the report."""
    input:
        **rules.ieeg_network_links.output,
        pools=for_each(rules.ieeg_network_pool.output.pool, "subject", "measure"),
    output:
        section="<analysis>/ieeg_network_section.json",
        figures=report(
            directory("<analysis>/ieeg_network_figures"),
            patterns=["{figure}.png"],
            category="{analysis}",
        ),
    log:
        "<analysis_logs>/section.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=growing(15),
    params:
        settings=settings_of(IeegNetworkPlan.ieeg_network_section),
    script:
        "../workflow_scripts/ieeg_network/ieeg_network_section.py"
