# From recordings to the epochs that every analysis of a dataset shares.


rule simulate_recording:
    """Simulate one subject's recording."""
    output:
        recording="<dataset>/sub-{subject}/{recording}/simulated.fif",
    log:
        "<dataset_logs>/sub-{subject}/{recording}/simulate.log",
    priority: 1
    group:
        "prepare"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        settings=settings_of(DatasetPlan.simulate_recording),
    script:
        "../workflow_scripts/prepare/simulate_recording.py"


rule clean_recording:
    """Filter one recording and remove its artefacts, for whichever trials are then cut from it."""
    input:
        recording_files(DatasetPlan.files_to_clean),
    output:
        cleaned="<dataset>/sub-{subject}/{recording}/cleaned.nc",
        info="<dataset>/sub-{subject}/{recording}/cleaned-info.fif",
    log:
        "<dataset_logs>/sub-{subject}/{recording}/clean.log",
    priority: 1
    group:
        "prepare"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(800, per_mb=12),
        runtime=growing(10, per_mb=0.03),
    params:
        settings=settings_of(DatasetPlan.clean_recording),
    script:
        "../workflow_scripts/prepare/clean_recording.py"


rule prepare_recording:
    """Cut one recording into the trials of its conditions, and reject the bad ones."""
    input:
        recording_files(DatasetPlan.files),
        cleaned=cleaned_recording,
    output:
        epochs="<dataset>/sub-{subject}/{recording}/epochs.nc",
        info="<dataset>/sub-{subject}/{recording}/sensors-info.fif",
    log:
        "<dataset_logs>/sub-{subject}/{recording}/prepare.log",
    priority: 1
    group:
        "prepare"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(800, per_mb=12),
        runtime=growing(10, per_mb=0.03),
    params:
        settings=settings_of(DatasetPlan.prepare_recording),
    script:
        "../workflow_scripts/prepare/prepare_recording.py"


rule find_places:
    """Find where the dataset's regions, labels and channels lie."""
    input:
        epochs=prepared_recordings,
        cortices=for_sources(cortex_of),
    output:
        places="<dataset>/places.json",
    log:
        "<dataset_logs>/places.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(700),
        runtime=growing(10),
    params:
        settings=settings_of(DatasetPlan.find_places),
    script:
        "../workflow_scripts/prepare/find_places.py"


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
