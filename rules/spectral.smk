# The standard spectral measures.

from chronnect.spectral.plan.planner import Plan as SpectralPlan


rule spectral_spectra:
    """Turn one subject's segments into the nodes' spectra."""
    input:
        epochs=prepared_recordings,
        sources=source_files,
    output:
        spectra="<analysis>/sub-{subject}/spectra.nc",
    log:
        "<analysis_logs>/sub-{subject}/spectra.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000, per_mb=0.5),
        runtime=growing(5, per_mb=0.01),
    params:
        settings=settings_of(SpectralPlan.spectral_spectra),
    script:
        "../workflow_scripts/spectral/spectral_spectra.py"


rule spectral_measure:
    """Compute one measure in one subject."""
    input:
        spectra=rules.spectral_spectra.output.spectra,
    output:
        measure="<analysis>/sub-{subject}/{measure}/values.nc",
    log:
        "<analysis_logs>/sub-{subject}/{measure}/values.log",
    group:
        "surrogates"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        settings=settings_of(SpectralPlan.spectral_measure),
    script:
        "../workflow_scripts/spectral/spectral_measure.py"


rule spectral_surrogates:
    """Compute it in a batch of re-paired segments."""
    input:
        spectra=rules.spectral_spectra.output.spectra,
    output:
        surrogates="<analysis>/sub-{subject}/{undirected}/repaired_{batch}.nc",
    log:
        "<analysis_logs>/sub-{subject}/{undirected}/repaired_{batch}.log",
    group:
        "surrogates"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=growing(20),
    params:
        settings=settings_of(SpectralPlan.spectral_surrogates),
    script:
        "../workflow_scripts/spectral/spectral_surrogates.py"


rule spectral_gather:
    """Stop for unusable subjects, and gather everyone's matrices."""
    input:
        measures=for_each(rules.spectral_measure.output.measure, "subject", "measure"),
    output:
        gathered="<analysis>/connectivity.nc",
    log:
        "<analysis_logs>/gather.log",
    wildcard_constraints:
        analysis=analyses_of("spectral"),
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        settings=settings_of(SpectralPlan.spectral_gather),
    script:
        "../workflow_scripts/spectral/spectral_gather.py"


rule spectral_tests:
    """Test every effect, check what is significant, and state it as findings."""
    input:
        gathered=rules.spectral_gather.output.gathered,
        measures=for_each(rules.spectral_measure.output.measure, "subject", "measure"),
        surrogates=for_each(
            rules.spectral_surrogates.output.surrogates, "subject", "undirected", "batch"
        ),
        epochs=prepared_recordings,
    output:
        edges="<analysis>/edges.tsv",
        findings="<analysis>/spectral_findings.json",
        effects="<analysis>/spectral_effects.json",
    log:
        "<analysis_logs>/tests.log",
    wildcard_constraints:
        analysis=analyses_of("spectral"),
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(60),
    params:
        settings=settings_of(SpectralPlan.spectral_tests),
    script:
        "../workflow_scripts/spectral/spectral_tests.py"


rule spectral_section:
    """Draw the figures and write the section of the report."""
    input:
        edges=rules.spectral_tests.output.edges,
        measures=for_each(rules.spectral_measure.output.measure, "subject", "measure"),
        places=places_of_dataset,
    output:
        section="<analysis>/spectral_section.json",
        figures=report(
            directory("<analysis>/spectral_figures"),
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
        mem_mb=growing(2000),
        runtime=growing(15),
    params:
        settings=settings_of(SpectralPlan.spectral_section),
    script:
        "../workflow_scripts/spectral/spectral_section.py"
