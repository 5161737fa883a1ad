# The report, and the record of what it was made from.


rule effects_section:
    """Draw each subject's values, and describe an analysis's design."""
    input:
        effects=effects_of_analysis,
    output:
        section="<analysis>/effects_section.json",
        figures=report(
            directory("<analysis>/effects_figures"),
            patterns=["{figure}.png"],
            category="{analysis}",
        ),
    log:
        "<analysis_logs>/effects_section.log",
    group:
        "summary"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        settings=code_alone("effects_section"),
    script:
        "../workflow_scripts/report/effects_section.py"


rule provenance:
    """Record what the results were made from."""
    input:
        sections=report_sections,
    output:
        provenance="<results>/provenance.json",
    log:
        "<results>/logs/provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=provenance_settings,
    script:
        "../workflow_scripts/report/provenance.py"


rule findings:
    """List every analysis's findings and their checks."""
    input:
        analyses=analysis_findings,
    output:
        findings="<results>/findings.tsv",
        checks="<results>/checks.tsv",
        subjects="<results>/subject_values.tsv",
    log:
        "<results>/logs/findings.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=code_alone("findings"),
    script:
        "../workflow_scripts/report/findings.py"


rule overview:
    """Draw who leads whom, and when."""
    input:
        analyses=analysis_findings,
        places=places_of_analyses,
    output:
        section="<results>/overview.json",
        figures=directory("<results>/figures"),
    log:
        "<results>/logs/overview.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=overview_settings,
    script:
        "../workflow_scripts/report/overview.py"


rule methods:
    """Write the methods text and its references."""
    input:
        sections=report_sections,
    output:
        text="<results>/methods.md",
        references="<results>/references.bib",
    log:
        "<results>/logs/methods.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=report_settings("methods"),
    script:
        "../workflow_scripts/report/methods.py"


rule report:
    """Join the findings and the sections into one file that opens offline."""
    input:
        tables=[*rules.findings.output, *rules.methods.output],
        analyses=analysis_findings,
        overview=rules.overview.output.section,
        sections=report_sections,
    output:
        report="<results>/report.html",
    log:
        "<results>/logs/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        settings=report_settings("report"),
    script:
        "../workflow_scripts/report/report.py"
