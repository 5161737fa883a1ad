# One subject of the EEG Motor Movement/Imagery dataset (Schalk et al., 2004; PhysioNet), who moved
# a fist or imagined it. The data is not part of chronnect: physionet-motor.tsv says where it is
# expected, and which run is which condition. From the top of the repository:
#
#   snakemake --cores all --configfile config/examples/physionet-motor.yaml
output: results/physionet-motor

datasets:
  motor:
    recordings: config/examples/physionet-motor.tsv
    clean:
      montage: colin27_1005
      bandpass: [0.5, 45]
      reference: average
      ica: true
    epochs:
      window: [-0.3, 0.8]
      baseline: [null, 0]
      conditions: {real: [T1, T2], imagined: [T1, T2]} # The left fist and the right.
    rois:
      left motor: {channels: [FC3, C5, C3, C1, CP3]}
      right motor: {channels: [FC4, C6, C4, C2, CP4]}
      visual: {channels: [PO3, POz, PO4, O1, Oz, O2]}
  cued: # The runs with real movement, and the rest between the movements.
    recordings: config/examples/physionet-motor-cued.tsv
    clean: {montage: colin27_1005, bandpass: [0.5, 45], reference: average, ica: true}
    epochs:
      window: [-0.3, 0.8]
      baseline: [null, 0]
      conditions: {rest: [T0], movement: [T1, T2]}

analyses:
  movement:
    method: mdpc
    dataset: motor
    contrast: [real, imagined]
  recruitment: {method: tmcn, dataset: cued, control: [rest], task: movement}
