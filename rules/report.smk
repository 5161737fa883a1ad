# The report, and the record of what it was made from.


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


rule report:
    """Join the sections into one file that opens offline."""
    input:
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
        settings=report_settings,
    script:
        "../workflow_scripts/report/report.py"
