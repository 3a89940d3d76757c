name: suites/gaussian_v1
description: Gaussian noise from -5 to 20 dB. This control shows the price of robustness.
array: {name: ula, sensors: 6, spacing: 0.5}
noise: {name: gaussian, variance: 1.0}
scenario:
  name: far_field
  doa_deg: random
  sources: 2
  doa_range_deg: [30.0, 150.0]
  min_separation_deg: 20.0
  sector_deg: [0.0, 180.0]
  relative_power_db: [0.0, 10.0]
  snapshots: 200
  waveform: gaussian
  correlation: 0.0
  gain_error_db: 0.0
  phase_error_deg: 0.0
  position_error: 0.0
  separation_deg: null
  start_deg: null
sweep:
  scenario.snr_db: [-5, 0, 10, 20]
cases: {}
trials: 1000
seed: 0
traces: false
figures: null
timeout: 60.0
