# From sensors to the cortex.


rule make_template:
    """Write the built-in anatomy, or download fsaverage: so, never on a compute node."""
    output:
        anatomy=directory("<results>/anatomy/{template}"),
    log:
        "<results>/logs/anatomy/{template}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=code_alone("make_template"),
    script:
        "../workflow_scripts/sources/make_template.py"


rule map_cortex:
    """Put the atlas on one anatomy."""
    input:
        template=template_anatomy,
    output:
        cortex="<dataset>/heads/{head}/cortex.nc",
    log:
        "<dataset_logs>/heads/{head}/cortex.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(DatasetPlan.map_cortex),
    script:
        "../workflow_scripts/sources/map_cortex.py"


rule model_head:
    """Lay sources on one anatomy, and solve its boundary-element models."""
    input:
        template=template_anatomy,
    output:
        head=directory("<dataset>/heads/{head}/model"),
    log:
        "<dataset_logs>/heads/{head}/model.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(3000),
        runtime=growing(20),
    params:
        settings=settings_of(DatasetPlan.model_head),
    script:
        "../workflow_scripts/sources/model_head.py"


rule estimate_sources:
    """Compute one subject's inverse operators."""
    input:
        epochs=prepared_recordings,
        infos=partial(prepared_recordings, output="info"),
        template=template_anatomy,
        head=head_of_subject,
    output:
        operators="<dataset>/sub-{subject}/operators.nc",
        models=directory("<dataset>/sub-{subject}/models"),
    log:
        "<dataset_logs>/sub-{subject}/sources.log",
    priority: 1
    group:
        "prepare"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=growing(20, per_mb=0.01),
    params:
        settings=settings_of(DatasetPlan.estimate_sources),
    script:
        "../workflow_scripts/sources/estimate_sources.py"
