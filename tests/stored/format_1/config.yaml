name: experiment
description: A small run that has every variable of format version 1.
plugins: []
estimators:
- aecm
- mixture_sml
- tyler
array:
  name: ula
  sensors: 8
  spacing: 0.5
noise:
  name: gaussian_mixture
scenario:
  name: far_field
  doa_deg: random
  relative_power_db: 0.0
  sources: null
  doa_range_deg: null
  min_separation_deg: null
  separation_deg: null
  snr_db: 0.0
  waveform: gaussian
  correlation: 0.0
  gain_error_db: 0.0
  phase_error_deg: 0.0
  position_error: 0.0
  sector_deg: null
estimator:
  aecm:
    iterations: 3
    stop_deg: 0.0001
    search: local
    step: 0.001
    tolerance: 1.0e-06
    components: 2
    initial_weights: null
    initial_variances: null
    initial_waveform: null
    blind: false
  tyler:
    name: tyler_music
    smoothing: false
    extraction: auto
    iterations: 1000
    tolerance: 1.0e-06
  mixture_sml:
    impulses: auto
    source_structure: auto
    steering_errors: true
    iterations: 30
sweep:
  scenario.snapshots:
  - 6
  - 50
cases:
  gaussian:
    noise:
      name: gaussian
  stable:
    noise:
      name: alpha_stable
      alpha: 1.3
    scenario:
      start_deg:
      - 60
      - 120
trials: 4
seed: 7
traces: true
figures: []
timeout: 60.0
