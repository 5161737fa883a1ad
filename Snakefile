# chronnect: which brain regions interact, and when.
#
#   snakemake --cores 4                                    the demo study
#   snakemake --cores 4 --configfile study.yaml -- check   look for mistakes
#   snakemake --cores 4 --configfile study.yaml            your study

from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"
include: "rules/prepare.smk"
include: "rules/sources.smk"


for method in METHODS:

    include: f"rules/{method}.smk"


include: "rules/report.smk"


# No wildcard spans folders. Stated before the rules, this would miss those inside `pathvars`.
wildcard_constraints:
    **dict.fromkeys(wildcard_names(), "[^/]+"),


rule all:
    default_target: not IS_MODULE
    input:
        rules.report.output,
        rules.findings.output,
        rules.provenance.output,
        public_files,


# The work is done while this file is read, so that every problem is named at once.
rule check:
    input:
        [],


onstart:
    before_any_job()
    remember_parsing(PARSED)
    snakemake_internals.drop_the_default_rate_limit(workflow)


onsuccess:
    after_the_last_job()
