# Onsets of network recruitment.

from chronnect.tmcn.plan.planner import Plan as TmcnPlan


rule tmcn_trials:
    """Scale and resample one subject's trials."""
    input:
        epochs=prepared_recordings,
    output:
        trials="<analysis>/sub-{subject}/trials.nc",
    log:
        "<analysis_logs>/sub-{subject}/trials.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(400, per_mb=4),
        runtime=growing(3, per_mb=0.005),
    params:
        settings=settings_of(TmcnPlan.tmcn_trials),
    script:
        "../workflow_scripts/tmcn/tmcn_trials.py"


rule tmcn_intervals:
    """Find one subject's intervals."""
    input:
        trials=rules.tmcn_trials.output.trials,
    output:
        outcome="<analysis>/sub-{subject}/fit.nc",
    log:
        "<analysis_logs>/sub-{subject}/intervals.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500, per_mb=2),
        runtime=growing(5, per_mb=0.01),
    params:
        settings=settings_of(TmcnPlan.tmcn_intervals),
    script:
        "../workflow_scripts/tmcn/tmcn_intervals.py"


rule tmcn_evoked:
    """Test one subject's averages."""
    input:
        trials=rules.tmcn_trials.output.trials,
    output:
        evoked="<analysis>/sub-{subject}/evoked.nc",
    log:
        "<analysis_logs>/sub-{subject}/evoked.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500, per_mb=4),
        runtime=growing(5, per_mb=0.01),
    params:
        settings=settings_of(TmcnPlan.tmcn_evoked),
    script:
        "../workflow_scripts/tmcn/tmcn_evoked.py"


rule tmcn_sensitivity:
    """Find one subject's first interval for one window and every threshold."""
    input:
        trials=rules.tmcn_trials.output.trials,
    output:
        cells="<analysis>/sub-{subject}/window-{window}.json",
    log:
        "<analysis_logs>/sub-{subject}/window-{window}.log",
    group:
        "subject"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500, per_mb=2),
        runtime=growing(5, per_mb=0.01),
    params:
        settings=settings_of(TmcnPlan.tmcn_sensitivity),
    script:
        "../workflow_scripts/tmcn/tmcn_sensitivity.py"


rule tmcn_beamformer:
    """Map one subject's contrast of power."""
    input:
        epochs=prepared_recordings,
        infos=partial(prepared_recordings, output="info"),
        sources=source_files,
    output:
        contrast="<analysis>/sub-{subject}/power.nc",
    log:
        "<analysis_logs>/sub-{subject}/power.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1200),
        runtime=growing(10, per_mb=0.01),
    params:
        settings=settings_of(TmcnPlan.tmcn_beamformer),
    script:
        "../workflow_scripts/tmcn/tmcn_beamformer.py"


rule tmcn_tables:
    """Stop for unusable subjects, and list everyone's intervals."""
    input:
        subjects=for_each(rules.tmcn_intervals.output.outcome, "subject"),
        evoked=for_each(rules.tmcn_evoked.output.evoked, "subject"),
    output:
        intervals="<analysis>/intervals.tsv",
        evoked_intervals="<analysis>/intervals_evoked.tsv",
        repeats="<analysis>/repeats.tsv",
        windows="<analysis>/windows.tsv",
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
        settings=settings_of(TmcnPlan.tmcn_tables),
    script:
        "../workflow_scripts/tmcn/tmcn_tables.py"


rule tmcn_anova:
    """Test the factors of the sensitivity analysis."""
    input:
        cells=for_each(rules.tmcn_sensitivity.output.cells, "subject", "window"),
    output:
        sensitivity="<analysis>/sensitivity.tsv",
        anova="<analysis>/anova.tsv",
        scheffe="<analysis>/scheffe.tsv",
    log:
        "<analysis_logs>/anova.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(TmcnPlan.tmcn_anova),
    script:
        "../workflow_scripts/tmcn/tmcn_anova.py"


rule tmcn_power_maps:
    """Test the contrast of power over the subjects."""
    input:
        contrasts=for_each(rules.tmcn_beamformer.output.contrast, "subject"),
    output:
        power="<analysis>/power.nc",
    log:
        "<analysis_logs>/power.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        settings=settings_of(TmcnPlan.tmcn_power_maps),
    script:
        "../workflow_scripts/tmcn/tmcn_power_maps.py"


rule tmcn_findings:
    """Count the subjects whose response differs, and state that as a finding."""
    input:
        table=rules.tmcn_tables.output.evoked_intervals,
        evoked=for_each(rules.tmcn_evoked.output.evoked, "subject"),
        power=if_wanted(rules.tmcn_power_maps.output.power, TmcnPlan.wants_beamformer),
        epochs=prepared_recordings,
    output:
        findings="<analysis>/tmcn_findings.json",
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
        settings=settings_of(TmcnPlan.tmcn_findings),
    script:
        "../workflow_scripts/tmcn/tmcn_findings.py"


rule tmcn_effects:
    """Compare the subjects' first intervals."""
    input:
        table=rules.tmcn_tables.output.evoked_intervals,
        evoked=for_each(rules.tmcn_evoked.output.evoked, "subject"),
        fits=for_each(rules.tmcn_intervals.output.outcome, "subject"),
        trials=for_each(rules.tmcn_trials.output.trials, "subject"),
    output:
        table="<analysis>/effects.tsv",
        effects="<analysis>/tmcn_effects.json",
    log:
        "<analysis_logs>/effects.log",
    wildcard_constraints:
        analysis=analyses_of("tmcn"),
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=settings_of(TmcnPlan.tmcn_effects),
    script:
        "../workflow_scripts/tmcn/tmcn_effects.py"


rule tmcn_section:
    """Draw the figures and write the section of the report."""
    input:
        **rules.tmcn_tables.output,
        subjects=for_each(rules.tmcn_intervals.output.outcome, "subject"),
        evoked=for_each(rules.tmcn_evoked.output.evoked, "subject"),
        sensitivity=if_wanted(rules.tmcn_anova.output.sensitivity, TmcnPlan.wants_sensitivity),
        anova=if_wanted(rules.tmcn_anova.output.anova, TmcnPlan.wants_sensitivity),
        power=if_wanted(rules.tmcn_power_maps.output.power, TmcnPlan.wants_beamformer),
    output:
        section="<analysis>/tmcn_section.json",
        figures=report(
            directory("<analysis>/tmcn_figures"), patterns=["{figure}.png"], category="{analysis}"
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
        settings=settings_of(TmcnPlan.tmcn_section),
    script:
        "../workflow_scripts/tmcn/tmcn_section.py"
