# The demo study, which runs when no other is given. Nothing here is a default for yours.
# Every dataset is simulated, so its answer is known: docs/simulations.md gives each.
output: results
seed: 1

datasets:
  # In `coupled` trials, the left parietal pattern from 0.05 to 0.2 s returns in right frontal
  # cortex from 0.2 to 0.35 s. It is recorded by EEG, and sought in source estimates. The lead
  # map finds its direction and its lag of 0.15 s.
  words:
    simulate: {scenario: cortical_patterns, subjects: 7, trials: 60}
    sources: {anatomy: builtin, spacing: ico4} # Coarse, to be quick.
    rois:
      parietal: {labels: [back_upper_outer-lh]}
      frontal: {labels: [midfront_upper_outer-rh]}
      temporal: {labels: [midfront_lower_outer-lh]}

  # Each patient has depth electrodes in two or three of four regions. After the stimulus, OPA drives
  # PPA, and MPA and HIP share a rhythm.
  depth:
    simulate: {scenario: intracranial_network, subjects: 4, trials: 60}
    clean: {reference: bipolar}
    rois:
      OPA: {mni: [38, -76, 24], mirror: true}
      PPA: {mni: [30, -45, -7], mirror: true}
      MPA: {mni: [16, -53, 12], mirror: true}
      HIP: {mni: [25, -12, -20], mirror: true}

  # Continuous EEG, two runs of each condition. The amplitudes of five left channels move together
  # in `speech` only, and brief events come at times that all subjects share within a run.
  story:
    simulate: {scenario: envelope_modes, subjects: 6, seconds: 60}

  # Continuous EEG and MEG with a stimulus artefact, mains noise and two movements of the head. A deep
  # source responds at 15 ms and the cortex at 20 ms, early or late together.
  nerve:
    simulate: {scenario: median_nerve, subjects: 1, trials: 210, sensors: [eeg, meg], shared_jitter: true}
    clean: {stimulus_artefact: true, notch: 50, bandpass: [20, 250]}
    epochs: {window: [-0.1, 0.2]}

  # Three sources respond in both conditions. The task adds a fourth from 0.35 to 0.55 s.
  memory:
    simulate: {scenario: recruitment, subjects: 3, trials: 60}

  # Segments of EEG in which frontal alpha follows parietal alpha by 20 ms, seen through a beamformer.
  rhythm:
    simulate: {scenario: cortical_rhythm, subjects: 7, trials: 30}
    sources: {method: lcmv, spacing: ico3}
    rois:
      parietal: {labels: [back_upper_outer-lh]}
      frontal: {labels: [midfront_upper_outer-rh]}
      temporal: {labels: [midfront_lower_outer-lh]}

analyses:
  patterns:
    method: mdpc
    dataset: words
    contrast: [coupled, control]
    estimators: [linear, unidimensional] # `nonlinear` finds the same, and takes longer.
    grids:
      main: {start: -0.05, stop: 0.425, step: 0.025} # seconds

  scenes:
    method: ieeg_network
    dataset: depth
    measures: [plv, dtf]
    bands: {theta: [4, 8], alpha: [8, 16], beta: [16, 32], gamma: [32, 64]}
    surrogates: {count: 100, batch: 100}
    hypothesis: [[OPA, PPA], [PPA, HIP], [MPA, HIP]]

  speech:
    method: dynamic_fc
    dataset: story
    contrast: [speech, reversed]
    band: [1, 30]
    surrogates: {count: 100}

  wrist:
    method: virtual_sensors
    dataset: nerve
    sensors:
      thalamus: {channels: eeg, window: [0.012, 0.017]}
      cortex: {channels: mag, window: [0.017, 0.023]}
    pairs: [[thalamus, cortex]]

  recall:
    method: tmcn
    dataset: memory
    control: [control]
    task: task

  alpha:
    method: spectral
    dataset: rhythm
    contrast: [coupled, control]
    measures: [mim, trgc]
    bands: {alpha: [8, 13], beta: [18, 30]}
