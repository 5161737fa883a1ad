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

# Jobs of a group that depend on one another are one submission, and run on this many cores. If one
# fails, Snakemake removes the results of all, so preparation and each long step stand apart.
# Job arrays are not used: the plugin's can deadlock.
cores: 4
groups:
  simulate_recording: prepare
  clean_recording: prepare
  prepare_recording: prepare
  estimate_sources: prepare
  dynamic_fc_nodes: subject
  dynamic_fc_connectivity: subject
  dynamic_fc_quiet: subject
  mdpc_blocks: subject
  mdpc_patterns: subject
  mdpc_lead_features: subject
  mdpc_coherence: subject
  tmcn_trials: subject
  tmcn_intervals: subject
  tmcn_evoked: subject
  tmcn_sensitivity: subject
  virtual_sensors_sensor: subject
  virtual_sensors_clusters: subject
  virtual_sensors_interaction: subject
  virtual_sensors_peaks: subject
  virtual_sensors_conditions: subject
  mdpc_ttm: ttms
  mdpc_lead: ttms
  dynamic_fc_surrogates: surrogates
  ieeg_network_measure: surrogates
  ieeg_network_contrast: surrogates
  mdpc_surrogates: surrogates
  ieeg_network_pool: pools
  ieeg_network_lagged: pools
  mdpc_test: tests
  mdpc_lead_test: tests
  dynamic_fc_gather: summary
  dynamic_fc_floor: summary
  dynamic_fc_tables: summary
  dynamic_fc_similarity: summary
  dynamic_fc_findings: summary
  dynamic_fc_effects: summary
  dynamic_fc_section: summary
  ieeg_network_links: summary
  ieeg_network_findings: summary
  ieeg_network_effects: summary
  ieeg_network_section: summary
  mdpc_gather: summary
  mdpc_tables: summary
  mdpc_leakage: summary
  mdpc_coherence_test: summary
  mdpc_lead_gather: summary
  mdpc_findings: summary
  mdpc_section: summary
  tmcn_tables: summary
  tmcn_anova: summary
  tmcn_power_maps: summary
  tmcn_findings: summary
  tmcn_effects: summary
  tmcn_section: summary
  virtual_sensors_tables: summary
  virtual_sensors_findings: summary
  virtual_sensors_effects: summary
  virtual_sensors_section: summary
  effects_section: summary
  ieeg_network_patient: patients
# How many independent jobs share a submission.
group-components:
  patients: 16
  pools: 50
  surrogates: 8
  tests: 50
  ttms: 48
