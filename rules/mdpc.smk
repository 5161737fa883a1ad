# Time-lagged pattern connectivity.

from chronnect.mdpc.plan.planner import Plan as MdpcPlan


rule mdpc_blocks:
    """Choose one subject's trials."""
    input:
        epochs=prepared_recordings,
    output:
        blocks="<analysis>/sub-{subject}/blocks.json",
    log:
        "<analysis_logs>/sub-{subject}/blocks.log",
    priority: 1
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(MdpcPlan.mdpc_blocks),
    script:
        "../workflow_scripts/mdpc/mdpc_blocks.py"


rule mdpc_patterns:
    """Sample and scale one region, and select its features."""
    input:
        epochs=prepared_recordings,
        sources=source_files,
        blocks=rules.mdpc_blocks.output.blocks,
    output:
        patterns="<analysis>/sub-{subject}/grid-{grid}/patterns/{roi}.nc",
    log:
        "<analysis_logs>/sub-{subject}/grid-{grid}/patterns/{roi}.log",
    priority: 1
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500, per_mb=1),
        runtime=growing(3, per_mb=0.005),
    params:
        settings=settings_of(MdpcPlan.mdpc_patterns),
    script:
        "../workflow_scripts/mdpc/mdpc_patterns.py"


rule mdpc_roll_call:
    """Stop for subjects who turn out to be unusable, before the long jobs."""
    input:
        blocks=for_each(rules.mdpc_blocks.output.blocks, "subject"),
        patterns=for_each(rules.mdpc_patterns.output.patterns, "subject", "grid", "roi"),
    output:
        subjects="<analysis>/mdpc_subjects.json",
    log:
        "<analysis_logs>/roll_call.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(MdpcPlan.mdpc_roll_call),
    script:
        "../workflow_scripts/mdpc/mdpc_roll_call.py"


rule mdpc_ttm:
    """Compute one pair's TTMs."""
    input:
        x=of_pair(rules.mdpc_patterns.output.patterns, "roi", 0),
        y=of_pair(rules.mdpc_patterns.output.patterns, "roi", 1),
    output:
        ttm="<analysis>/sub-{subject}/grid-{grid}/{pair}/ttm_{estimator}.nc",
    log:
        "<analysis_logs>/sub-{subject}/grid-{grid}/{pair}/ttm_{estimator}.log",
    group:
        "ttms"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(400),
        runtime=by_estimator(nonlinear=15, others=2),
    params:
        settings=settings_of(MdpcPlan.mdpc_ttm),
    script:
        "../workflow_scripts/mdpc/mdpc_ttm.py"


rule mdpc_surrogates:
    """Compute a batch of one pair's TTMs of re-paired trials."""
    input:
        x=of_pair(rules.mdpc_patterns.output.patterns, "roi", 0),
        y=of_pair(rules.mdpc_patterns.output.patterns, "roi", 1),
    output:
        surrogates="<analysis>/sub-{subject}/grid-{grid}/{pair}/surrogates_{estimator}_{batch}.nc",
    log:
        "<analysis_logs>/sub-{subject}/grid-{grid}/{pair}/surrogates_{estimator}_{batch}.log",
    group:
        "surrogates"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(400),
        runtime=by_estimator(nonlinear=120, others=10),
    params:
        settings=settings_of(MdpcPlan.mdpc_surrogates),
    script:
        "../workflow_scripts/mdpc/mdpc_surrogates.py"


rule mdpc_test:
    """Test one pair over the subjects."""
    input:
        ttms=for_each(rules.mdpc_ttm.output.ttm, "estimator", "subject"),
        surrogates=for_each(
            rules.mdpc_surrogates.output.surrogates,
            "estimator",
            "subject",
            "batch",
        ),
    output:
        tests="<analysis>/tests/grid-{grid}/{pair}.nc",
    log:
        "<analysis_logs>/tests/grid-{grid}/{pair}.log",
    group:
        "tests"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        settings=settings_of(MdpcPlan.mdpc_test),
    script:
        "../workflow_scripts/mdpc/mdpc_test.py"


rule mdpc_gather:
    """Gather everyone's TTMs on one grid."""
    input:
        ttms=for_each(rules.mdpc_ttm.output.ttm, "subject", "estimator", "pair"),
        subjects=rules.mdpc_roll_call.output.subjects,
    output:
        ttms="<analysis>/ttm_{grid}.nc",
    log:
        "<analysis_logs>/ttm_{grid}.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        settings=settings_of(MdpcPlan.mdpc_gather),
    script:
        "../workflow_scripts/mdpc/mdpc_gather.py"


rule mdpc_tables:
    """Correct the tests over pairs, and list the clusters."""
    input:
        tests=for_each(rules.mdpc_test.output.tests, "grid", "pair"),
        subjects=rules.mdpc_roll_call.output.subjects,
    output:
        contrast="<analysis>/clusters.tsv",
        estimators="<analysis>/clusters_estimators.tsv",
        groups="<analysis>/clusters_groups.tsv",
        effects="<analysis>/clusters_effects.tsv",
        surrogates="<analysis>/clusters_surrogates.tsv",
        small="<analysis>/clusters_small.tsv",
        networks="<analysis>/networks.tsv",
    log:
        "<analysis_logs>/tables.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(MdpcPlan.mdpc_tables),
    script:
        "../workflow_scripts/mdpc/mdpc_tables.py"


rule mdpc_leakage:
    """Measure the leakage between the regions of cortex."""
    input:
        epochs=prepared_recordings,
        sources=source_files,
    output:
        table="<analysis>/leakage.tsv",
    log:
        "<analysis_logs>/leakage.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700),
        runtime=growing(20),
    params:
        settings=settings_of(MdpcPlan.mdpc_leakage),
    script:
        "../workflow_scripts/mdpc/mdpc_leakage.py"


rule mdpc_coherence:
    """Compute one subject's coherence between the regions."""
    input:
        epochs=prepared_recordings,
        sources=source_files,
        blocks=rules.mdpc_blocks.output.blocks,
    output:
        coherence="<analysis>/sub-{subject}/coherence.nc",
    log:
        "<analysis_logs>/sub-{subject}/coherence.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700, per_mb=1),
        runtime=growing(5, per_mb=0.005),
    params:
        settings=settings_of(MdpcPlan.mdpc_coherence),
    script:
        "../workflow_scripts/mdpc/mdpc_coherence.py"


rule mdpc_coherence_test:
    """Test the contrast of coherence over the subjects."""
    input:
        coherence=for_each(rules.mdpc_coherence.output.coherence, "subject"),
        subjects=rules.mdpc_roll_call.output.subjects,
    output:
        table="<analysis>/coherence.tsv",
    log:
        "<analysis_logs>/coherence.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(MdpcPlan.mdpc_coherence_test),
    script:
        "../workflow_scripts/mdpc/mdpc_coherence_test.py"


include: "mdpc_lead.smk"


rule mdpc_findings:
    """Check each significant cluster, and state it as a finding."""
    input:
        tests=for_each(rules.mdpc_test.output.tests, "grid", "pair"),
        lead_tests=for_each(rules.mdpc_lead_test.output.tests, "grid", "pair"),
        ttms=for_each(rules.mdpc_ttm.output.ttm, "grid", "pair", "estimator", "subject"),
        leads=for_each(rules.mdpc_lead.output.lead, "grid", "pair", "subject"),
        features=for_each(rules.mdpc_lead_features.output.features, "grid", "roi", "subject"),
        coherence=if_wanted(rules.mdpc_coherence_test.output.table, MdpcPlan.wants_coherence),
        epochs=prepared_recordings,
        subjects=rules.mdpc_roll_call.output.subjects,
    output:
        findings="<analysis>/mdpc_findings.json",
        lead_clusters="<analysis>/clusters_lead.tsv",
        table="<analysis>/effects.tsv",
        effects="<analysis>/mdpc_effects.json",
    log:
        "<analysis_logs>/findings.log",
    wildcard_constraints:
        analysis=analyses_of("mdpc"),
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=growing(20),
    params:
        settings=settings_of(MdpcPlan.mdpc_findings),
    script:
        "../workflow_scripts/mdpc/mdpc_findings.py"


rule mdpc_section:
    """Draw the figures and write the section of the report."""
    input:
        tables=rules.mdpc_tables.output,
        leakage=if_wanted(rules.mdpc_leakage.output.table, MdpcPlan.wants_leakage),
        coherence=if_wanted(rules.mdpc_coherence_test.output.table, MdpcPlan.wants_coherence),
        tests=for_each(rules.mdpc_test.output.tests, "grid", "pair"),
        ttms=for_each(rules.mdpc_gather.output.ttms, "grid"),
        lead_tests=for_each(rules.mdpc_lead_test.output.tests, "grid", "pair"),
        leads=for_each(rules.mdpc_lead_gather.output.leads, "grid"),
        lead_clusters=rules.mdpc_findings.output.lead_clusters,
        subjects=rules.mdpc_roll_call.output.subjects,
    output:
        section="<analysis>/mdpc_section.json",
        figures=report(
            directory("<analysis>/mdpc_figures"), patterns=["{figure}.png"], category="{analysis}"
        ),
    log:
        "<analysis_logs>/section.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=growing(1500),
        runtime=growing(15),
    params:
        settings=settings_of(MdpcPlan.mdpc_section),
    script:
        "../workflow_scripts/mdpc/mdpc_section.py"
