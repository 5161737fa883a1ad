# From recordings to the epochs that every analysis of a dataset shares.


rule simulate_recording:
    """Simulate one subject's recording."""
    output:
        recording="<dataset>/sub-{subject}/{recording}/simulated.fif",
    log:
        "<dataset_logs>/sub-{subject}/{recording}/simulate.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        settings=settings_of(DatasetPlan.simulate_recording),
    script:
        "../workflow_scripts/prepare/simulate_recording.py"


rule prepare_recording:
    """Prepare one recording."""
    input:
        recording_files,
    output:
        epochs="<dataset>/sub-{subject}/{recording}/epochs.nc",
        info="<dataset>/sub-{subject}/{recording}/sensors-info.fif",
    log:
        "<dataset_logs>/sub-{subject}/{recording}/prepare.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(800, per_mb=12),
        runtime=growing(10, per_mb=0.03),
    params:
        settings=settings_of(DatasetPlan.prepare_recording),
    script:
        "../workflow_scripts/prepare/prepare_recording.py"


rule describe_dataset:
    """Write the dataset's section of the report."""
    input:
        epochs=prepared_recordings,
        operators=for_sources(operators_of),
        cortices=for_sources(cortex_of),
    output:
        section="<dataset>/section.json",
        figures=directory("<dataset>/figures"),
    log:
        "<dataset_logs>/section.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700),
        runtime=growing(30),
    params:
        settings=settings_of(DatasetPlan.describe_dataset),
    script:
        "../workflow_scripts/prepare/describe_dataset.py"
