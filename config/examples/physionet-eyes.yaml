# Fourteen subjects of the EEG Motor Movement/Imagery dataset (Schalk et al., 2004; PhysioNet), at
# rest for a minute with open eyes and then a minute with closed eyes. The data is not part of
# chronnect: physionet-eyes.tsv says where it is expected. From the top of the repository:
#
#   snakemake --cores all --configfile config/examples/physionet-eyes.yaml
output: results/physionet-eyes

datasets:
  runs: # Whole runs, with each channel of the 10-20 system as a node.
    recordings: config/examples/physionet-eyes.tsv
    clean: {montage: colin27_1005, bandpass: [1, 40], reference: average}
    rois:
      Fp1: {channels: Fp1}
      Fp2: {channels: Fp2}
      F7: {channels: F7}
      F3: {channels: F3}
      Fz: {channels: Fz}
      F4: {channels: F4}
      F8: {channels: F8}
      T7: {channels: T7}
      C3: {channels: C3}
      Cz: {channels: Cz}
      C4: {channels: C4}
      T8: {channels: T8}
      P7: {channels: P7}
      P3: {channels: P3}
      Pz: {channels: Pz}
      P4: {channels: P4}
      P8: {channels: P8}
      O1: {channels: O1}
      O2: {channels: O2}
  segments: # The same, cut into seconds.
    recordings: config/examples/physionet-eyes.tsv
    clean: {montage: colin27_1005, bandpass: [1, 40], reference: average}
    epochs: {length: 1}
    rois:
      occipital: {channels: [O1, Oz, O2, PO7, PO8]}
      frontal: {channels: [F3, F1, Fz, F2, F4]}

analyses:
  envelopes: {method: dynamic_fc, dataset: runs, contrast: [closed, open], band: [8, 13], surrogates: {count: 199}}
  patterns: {method: mdpc, dataset: segments, contrast: [closed, open]}
