# Virtual sensors, and their delayed interaction.

from chronnect.virtual_sensors.plan.planner import Plan as VirtualSensorsPlan


rule virtual_sensors_sensor:
    """Build one sensor in each of a subject's trial groups."""
    input:
        epochs=prepared_recordings,
    output:
        sensor="<analysis>/sub-{subject}/{sensor}/sensor.nc",
    log:
        "<analysis_logs>/sub-{subject}/{sensor}/sensor.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(600),
        runtime=growing(5, per_mb=0.005),
    params:
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_sensor),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_sensor.py"


rule virtual_sensors_clusters:
    """Cluster the trials as one sensor sees them."""
    input:
        sensor=rules.virtual_sensors_sensor.output.sensor,
    output:
        clusters="<analysis>/sub-{subject}/{sensor}/clusters.nc",
    log:
        "<analysis_logs>/sub-{subject}/{sensor}/clusters.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(900),
        runtime=growing(10),
    params:
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_clusters),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_clusters.py"


rule virtual_sensors_interaction:
    """Map and test one pair."""
    input:
        source=of_pair(rules.virtual_sensors_sensor.output.sensor, "sensor", 0),
        target=of_pair(rules.virtual_sensors_sensor.output.sensor, "sensor", 1),
        clusters=of_pair(rules.virtual_sensors_clusters.output.clusters, "sensor", 0),
    output:
        interaction="<analysis>/sub-{subject}/{pair}/interaction.nc",
    log:
        "<analysis_logs>/sub-{subject}/{pair}/interaction.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=growing(15),
    params:
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_interaction),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_interaction.py"


rule virtual_sensors_peaks:
    """Find the one cell that stands for each map of a pair, and test it for cross-talk."""
    input:
        **rules.virtual_sensors_interaction.input,
        interaction=rules.virtual_sensors_interaction.output.interaction,
    output:
        peaks="<analysis>/sub-{subject}/{pair}/peaks.json",
    log:
        "<analysis_logs>/sub-{subject}/{pair}/peaks.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_peaks),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_peaks.py"


rule virtual_sensors_conditions:
    """Measure each of a subject's conditions, through sensors built on all together."""
    input:
        epochs=prepared_recordings,
    output:
        conditions="<analysis>/sub-{subject}/conditions.json",
    log:
        "<analysis_logs>/sub-{subject}/conditions.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500, per_mb=0.5),
        runtime=growing(10, per_mb=0.01),
    params:
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_conditions),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_conditions.py"


rule virtual_sensors_tables:
    """Stop for unusable subjects, and list everyone's sensors and interactions."""
    input:
        sensors=for_each(rules.virtual_sensors_sensor.output.sensor, "subject", "sensor"),
        clusters=for_each(rules.virtual_sensors_clusters.output.clusters, "subject", "sensor"),
        interactions=for_each(
            rules.virtual_sensors_interaction.output.interaction, "subject", "pair"
        ),
    output:
        sensors="<analysis>/sensors.tsv",
        weights="<analysis>/weights.tsv",
        trials="<analysis>/trials.tsv",
        interactions="<analysis>/interactions.tsv",
        cluster_interactions="<analysis>/cluster_interactions.tsv",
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
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_tables),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_tables.py"


rule virtual_sensors_findings:
    """Check each significant coupling, and state it as a finding."""
    input:
        peaks=for_each(rules.virtual_sensors_peaks.output.peaks, "subject", "pair"),
    output:
        findings="<analysis>/virtual_sensors_findings.json",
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
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_findings),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_findings.py"


rule virtual_sensors_effects:
    """Test the design in the responses and their interactions."""
    input:
        table=rules.virtual_sensors_tables.output.sensors,
        subjects=for_each(rules.virtual_sensors_conditions.output.conditions, "subject"),
        epochs=prepared_recordings,
    output:
        table="<analysis>/effects.tsv",
        effects="<analysis>/virtual_sensors_effects.json",
    log:
        "<analysis_logs>/effects.log",
    wildcard_constraints:
        analysis=analyses_of("virtual_sensors"),
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_effects),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_effects.py"


rule virtual_sensors_section:
    """Draw the figures and write the section of the report."""
    input:
        sensors=for_each(rules.virtual_sensors_sensor.output.sensor, "subject", "sensor"),
        clusters=for_each(rules.virtual_sensors_clusters.output.clusters, "subject", "sensor"),
        interactions=for_each(
            rules.virtual_sensors_interaction.output.interaction, "subject", "pair"
        ),
        peaks=for_each(rules.virtual_sensors_peaks.output.peaks, "subject", "pair"),
        sensor_table=rules.virtual_sensors_tables.output.sensors,
        interaction_table=rules.virtual_sensors_tables.output.interactions,
    output:
        section="<analysis>/virtual_sensors_section.json",
        figures=report(
            directory("<analysis>/virtual_sensors_figures"),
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
        settings=settings_of(VirtualSensorsPlan.virtual_sensors_section),
    script:
        "../workflow_scripts/virtual_sensors/virtual_sensors_section.py"
