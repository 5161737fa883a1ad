# A small study that reaches every rule, and nearly every optional setting that adds a file.
datasets:
  cortex:
    simulate: {scenario: cortical_patterns, subjects: 2, trials: 12}
    sources: {spacing: ico3, noise: empirical}
    rois:
      parietal: {labels: [back_upper_outer-lh]}
      frontal: {labels: [midfront_upper_outer-rh]}
  depth:
    simulate: {scenario: intracranial_network, subjects: 1, trials: 20}
    clean: {reference: bipolar}
    rois:
      OPA: {mni: [38, -76, 24], mirror: true}
      PPA: {mni: [30, -45, -7], mirror: true}
  story:
    simulate: {scenario: envelope_modes, subjects: 2, seconds: 15}
  nerve:
    simulate: {scenario: median_nerve, subjects: 1, trials: 75}
    clean: {stimulus_artefact: true, notch: 50, bandpass: [20, 250]}
    epochs: {window: [-0.1, 0.2]}
  memory:
    simulate: {scenario: recruitment, subjects: 1, trials: 30}

analyses:
  patterns:
    method: mdpc
    dataset: cortex
    contrast: [coupled, control]
    grids: {main: {start: 0, stop: 0.4, step: 0.05}}
    surrogates: {count: 3}
    coherence: {bands: {beta: [13, 30]}}
  scenes:
    {method: ieeg_network, dataset: depth, bands: {alpha: [8, 16]}, surrogates: {count: 19}}
  speech:
    method: dynamic_fc
    dataset: story
    contrast: [speech, reversed]
    surrogates: {count: 19}
    trajectories: {mode: 1}
  wrist:
    method: virtual_sensors
    dataset: nerve
    sensors: {x: {channels: eeg, latency: 0.015}, y: {channels: eeg, latency: 0.02}}
    pairs: [[x, y]]
    clusters: {runs: 5}
    permutations: 50
  recall:
    method: tmcn
    dataset: memory
    control: control
    task: task
    repeats: 5
    sensitivity: {windows: [0.3], thresholds: [0.7, 0.8, 0.9]}
  power:
    method: tmcn
    dataset: cortex
    control: control
    task: coupled
    repeats: 2
    beamformer: {bands: {beta: [15, 30]}}
