# The lead map, which gives pattern connectivity its direction.


rule mdpc_lead_features:
    """Difference one region's trials, and take its principal components."""
    input:
        epochs=prepared_recordings,
        sources=source_files,
        blocks=rules.mdpc_blocks.output.blocks,
    output:
        features="<analysis>/sub-{subject}/grid-{grid}/lead_features/{roi}.nc",
    log:
        "<analysis_logs>/sub-{subject}/grid-{grid}/lead_features/{roi}.log",
    priority: 1
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500, per_mb=2),
        runtime=growing(3, per_mb=0.005),
    params:
        settings=settings_of(MdpcPlan.mdpc_lead_features),
    script:
        "../workflow_scripts/mdpc/mdpc_lead_features.py"


rule mdpc_lead:
    """Compute one pair's lead maps."""
    input:
        x=of_pair(rules.mdpc_lead_features.output.features, "roi", 0),
        y=of_pair(rules.mdpc_lead_features.output.features, "roi", 1),
    output:
        lead="<analysis>/sub-{subject}/grid-{grid}/{pair}/lead.nc",
    log:
        "<analysis_logs>/sub-{subject}/grid-{grid}/{pair}/lead.log",
    group:
        "ttms"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(2),
    params:
        settings=settings_of(MdpcPlan.mdpc_lead),
    script:
        "../workflow_scripts/mdpc/mdpc_lead.py"


rule mdpc_lead_test:
    """Test one pair's lead maps over the subjects."""
    input:
        leads=for_each(rules.mdpc_lead.output.lead, "subject"),
        x=of_pair(rules.mdpc_lead_features.output.features, "roi", 0, "subject"),
        y=of_pair(rules.mdpc_lead_features.output.features, "roi", 1, "subject"),
    output:
        tests="<analysis>/tests/grid-{grid}/lead/{pair}.nc",
    log:
        "<analysis_logs>/tests/grid-{grid}/lead/{pair}.log",
    group:
        "tests"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        settings=settings_of(MdpcPlan.mdpc_lead_test),
    script:
        "../workflow_scripts/mdpc/mdpc_lead_test.py"


rule mdpc_lead_gather:
    """Gather everyone's lead maps on one grid."""
    input:
        leads=for_each(rules.mdpc_lead.output.lead, "subject", "pair"),
        subjects=rules.mdpc_roll_call.output.subjects,
    output:
        leads="<analysis>/lead_{grid}.nc",
    log:
        "<analysis_logs>/lead_{grid}.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        settings=settings_of(MdpcPlan.mdpc_lead_gather),
    script:
        "../workflow_scripts/mdpc/mdpc_lead_gather.py"
