# Which regions come first in the recordings of uci-erp.yaml, with all three conditions pooled.
#
#   snakemake --cores all --configfile config/examples/uci-erp-lead.yaml
output: results/uci-erp-lead

datasets:
  uci:
    recordings: config/examples/uci-erp.tsv
    clean: {reference: average}
    epochs:
      conditions: {picture: [S1, S2_match, S2_nomatch]}
    rois:
      occipital: {channels: [O1, Oz, O2, PO7, PO8]}
      parietal: {channels: [P3, P1, Pz, P2, P4]}
      frontal: {channels: [F3, F1, Fz, F2, F4]}

analyses:
  direction:
    method: mdpc
    dataset: uci
    groups: false
    surrogates: {count: 0} # The lead map needs none.
    grids:
      main: {start: 0.05, stop: 0.525, step: 0.025}
