# A chronnect study. From this folder:
#
#   chronnect check    looks for mistakes
#   chronnect run      prints the findings, and writes results/report.html
#
# Times are in seconds. Paths are relative to the folder that you run from.
output: results
seed: 1

datasets:
  eeg:
    # For your own data, replace this line with `recordings: recordings.tsv`: a table with the
    # columns `subject` and `file`, and one row per file.
    simulate: {subjects: 8}
    rois:
      occipital: {channels: [O1, Oz, O2, PO3, POz, PO4]}
      temporal: {channels: [T7, FT7, TP7, C5, FC5, CP5]}

analyses:
  patterns:
    method: mdpc
    dataset: eeg
    contrast: [coupled, control] # The first condition minus the second.
    estimators: [linear] # Also: nonlinear, unidimensional.
    grids:
      main: {start: -0.1, stop: 0.475, step: 0.025}
