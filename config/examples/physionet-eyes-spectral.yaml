# Alpha connectivity in the recordings of physionet-eyes.yaml, with closed against open eyes.
#
#   snakemake --cores all --configfile config/examples/physionet-eyes-spectral.yaml
output: results/physionet-eyes-spectral

datasets:
  rest:
    recordings: config/examples/physionet-eyes-spectral.tsv # It marks each ending as bad, which leaves 29 segments.
    clean: {montage: colin27_1005, bandpass: [1, 40], reference: average}
    epochs: {length: 2}
    rois:
      occipital: {channels: [O1, Oz, O2, PO7, PO8]}
      parietal: {channels: [P3, P1, Pz, P2, P4]}

analyses:
  alpha:
    method: spectral
    dataset: rest
    contrast: [closed, open]
    measures: [coherence, wpli, mim, trgc]
    bands: {alpha: [8, 13]}
