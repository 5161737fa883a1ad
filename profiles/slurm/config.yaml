# snakemake --profile profiles/slurm --configfile study.yaml
# Copy this folder, and set what your site needs: docs/clusters.md says what.
executor: slurm
jobs: 100
latency-wait: 60
keep-going: true
# Each rule asks for memory and time by the size of the subject's recordings, and for more on a retry.
retries: 2
# default-resources:
#   slurm_account: your_account
#   slurm_partition: your_partition
# slurm-status-command: squeue # Where accounting, and so sacct, is off.

# Each rule names its `group`. Jobs of a group that depend on one another are one submission, and run
# on this many cores. If one fails, Snakemake removes the results of all, so preparation and each
# long step stand apart.
# Job arrays are not used: the plugin's can deadlock.
cores: 4
# How many independent jobs share a submission.
group-components:
  patients: 16
  pools: 50
  surrogates: 8
  tests: 50
  ttms: 48
