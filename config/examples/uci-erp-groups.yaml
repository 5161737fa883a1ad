# Alcoholic against control subjects in the recordings of uci-erp.yaml, with all pictures pooled.
#
#   snakemake --cores all --configfile config/examples/uci-erp-groups.yaml
output: results/uci-erp-groups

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
  patterns:
    method: mdpc
    dataset: uci
    groups: [alcoholic, control]
    trials: 40 # Explained variance grows with trials, so everyone gives the same number.
    surrogates: {count: 0}
    grids:
      main: {start: 0.05, stop: 0.525, step: 0.025}
