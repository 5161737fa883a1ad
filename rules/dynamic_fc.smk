# Dynamic envelope connectivity.

from chronnect.dynamic_fc.plan.planner import Plan as DynamicFcPlan


rule dynamic_fc_nodes:
    """Turn one subject's runs into the nodes' signals."""
    input:
        epochs=prepared_recordings,
        sources=source_files,
    output:
        nodes="<analysis>/sub-{subject}/nodes.nc",
    log:
        "<analysis_logs>/sub-{subject}/nodes.log",
    priority: 1
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700, per_mb=8),
        runtime=growing(5, per_mb=0.01),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_nodes),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_nodes.py"


rule dynamic_fc_connectivity:
    """Compute one subject's connectivity, and the modes of their own windows."""
    input:
        nodes=rules.dynamic_fc_nodes.output.nodes,
    output:
        connectivity="<analysis>/sub-{subject}/connectivity.nc",
    log:
        "<analysis_logs>/sub-{subject}/connectivity.log",
    priority: 1
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700, per_mb=8),
        runtime=growing(10, per_mb=0.06),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_connectivity),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_connectivity.py"


rule dynamic_fc_surrogates:
    """Compute the connectivity of a batch of one subject's surrogates."""
    input:
        nodes=rules.dynamic_fc_nodes.output.nodes,
    output:
        surrogates="<analysis>/sub-{subject}/surrogates_{batch}.nc",
    log:
        "<analysis_logs>/sub-{subject}/surrogates_{batch}.log",
    group:
        "surrogates"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500, per_mb=6),
        runtime=growing(30, per_mb=0.6),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_surrogates),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_surrogates.py"


rule dynamic_fc_gather:
    """Stop for unusable subjects, and gather everyone's matrices."""
    input:
        subjects=for_each(rules.dynamic_fc_connectivity.output.connectivity, "subject"),
    output:
        gathered="<analysis>/connectivity.nc",
    log:
        "<analysis_logs>/gather.log",
    wildcard_constraints:
        analysis=analyses_of("dynamic_fc"),
    priority: 1
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_gather),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_gather.py"


rule dynamic_fc_floor:
    """Decompose a batch of surrogate studies."""
    input:
        gathered=rules.dynamic_fc_gather.output.gathered,
        surrogates=for_each(rules.dynamic_fc_surrogates.output.surrogates, "subject"),
    output:
        floor="<analysis>/floor/{batch}.nc",
    log:
        "<analysis_logs>/floor/{batch}.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700),
        runtime=growing(20),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_floor),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_floor.py"


rule dynamic_fc_tables:
    """Test the edges and the modes, and follow one mode through the windows."""
    input:
        gathered=rules.dynamic_fc_gather.output.gathered,
        subjects=for_each(rules.dynamic_fc_connectivity.output.connectivity, "subject"),
        floors=for_each(rules.dynamic_fc_floor.output.floor, "batch"),
    output:
        components="<analysis>/components.tsv",
        components_windows="<analysis>/components_windows.tsv",
        edges="<analysis>/edges.tsv",
        loadings="<analysis>/loadings.tsv",
        scores="<analysis>/scores.tsv",
        replication="<analysis>/replication.tsv",
        trajectories="<analysis>/trajectories.tsv",
        trajectory_tests="<analysis>/trajectory_tests.tsv",
        trajectory_group="<analysis>/trajectory_group.tsv",
    log:
        "<analysis_logs>/tables.log",
    wildcard_constraints:
        analysis=analyses_of("dynamic_fc"),
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=growing(20),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_tables),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_tables.py"


rule dynamic_fc_similarity:
    """Set each subject's windows against the others'."""
    input:
        gathered=rules.dynamic_fc_gather.output.gathered,
        subjects=for_each(rules.dynamic_fc_connectivity.output.connectivity, "subject"),
    output:
        tests="<analysis>/similarity.tsv",
        condition_tests="<analysis>/similarity_conditions.tsv",
        courses="<analysis>/similarity.nc",
    log:
        "<analysis_logs>/similarity.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_similarity),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_similarity.py"


rule dynamic_fc_quiet:
    """Compute one subject's connectivity without the moments of unusually high power."""
    input:
        nodes=rules.dynamic_fc_nodes.output.nodes,
        connectivity=rules.dynamic_fc_connectivity.output.connectivity,
    output:
        quiet="<analysis>/sub-{subject}/quiet.nc",
    log:
        "<analysis_logs>/sub-{subject}/quiet.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700, per_mb=8),
        runtime=growing(5, per_mb=0.01),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_quiet),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_quiet.py"


rule dynamic_fc_findings:
    """Check each significant result, and state it as a finding."""
    input:
        **rules.dynamic_fc_tables.output,
        **rules.dynamic_fc_similarity.output,
        gathered=rules.dynamic_fc_gather.output.gathered,
        subjects=for_each(rules.dynamic_fc_connectivity.output.connectivity, "subject"),
        quiet=if_wanted(rules.dynamic_fc_quiet.output.quiet, DynamicFcPlan.wants_checks, "subject"),
        epochs=prepared_recordings,
    output:
        findings="<analysis>/dynamic_fc_findings.json",
    log:
        "<analysis_logs>/findings.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=growing(20),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_findings),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_findings.py"


rule dynamic_fc_effects:
    """Test the design in the edges and in the modes' scores."""
    input:
        gathered=rules.dynamic_fc_gather.output.gathered,
        components=rules.dynamic_fc_tables.output.components,
        subjects=for_each(rules.dynamic_fc_connectivity.output.connectivity, "subject"),
        quiet=if_wanted(rules.dynamic_fc_quiet.output.quiet, DynamicFcPlan.wants_checks, "subject"),
        epochs=prepared_recordings,
    output:
        table="<analysis>/effects.tsv",
        effects="<analysis>/dynamic_fc_effects.json",
    log:
        "<analysis_logs>/effects.log",
    wildcard_constraints:
        analysis=analyses_of("dynamic_fc"),
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=settings_of(DynamicFcPlan.dynamic_fc_effects),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_effects.py"


rule dynamic_fc_section:
    """Draw the figures and write the section of the report."""
    input:
        **rules.dynamic_fc_tables.output,
        **rules.dynamic_fc_similarity.output,
        gathered=rules.dynamic_fc_gather.output.gathered,
        places=places_of_dataset,
    output:
        section="<analysis>/dynamic_fc_section.json",
        figures=report(
            directory("<analysis>/dynamic_fc_figures"),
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
        settings=settings_of(DynamicFcPlan.dynamic_fc_section),
    script:
        "../workflow_scripts/dynamic_fc/dynamic_fc_section.py"
