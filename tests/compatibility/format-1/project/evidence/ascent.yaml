# The vehicle and its uncertainties are illustrative.
evidence:
  - id: ASCENT
    kind: campaign
    title: First-stage ascent (illustrative)
    source: simulation
    simulator: "{python} sim/ascent.py {inputs} {outputs}"
    runs: 60
    seed: 1
    batch_size: 5000
    time_limit: 5 min
    parameters:
      burn_rate: {distribution: normal, mean: 0, sd: 1, known: at_assembly}
      specific_impulse: {distribution: normal, mean: 268, sd: 0.6, known: at_assembly}
      dry_mass: {distribution: triangular, min: 39000, mode: 40000, max: 42000, known: at_assembly}
      drag_coefficient: {distribution: uniform, min: 0.42, max: 0.48, known: at_assembly}
      grain_temperature: {distribution: normal, mean: 15, sd: 4, known: on_launch_day}
      wind: {distribution: lognormal, median: 25, sigma: 0.4, known: on_launch_day}
      thrust_error: {distribution: truncated_normal, mean: 0, sd: 0.2, min: -0.8, max: 0.8, known: never}
      density_error: {distribution: normal, mean: 0, sd: 1.5, known: never}
      gust: {distribution: normal, mean: 0, sd: 5, known: never}
    vehicles:
      heavy_slow: {burnout_speed: {side: low, coverage: 99.73%}}
      light_fast:
        max_q: {side: high, coverage: 99.73%}
        max_acceleration: {side: high, coverage: 99.73%}
    scenarios:
      January:
        grain_temperature: {distribution: normal, mean: 10, sd: 3}
        wind: {distribution: lognormal, median: 38, sigma: 0.35}
      July:
        grain_temperature: {distribution: normal, mean: 27, sd: 2}
        wind: {distribution: lognormal, median: 12, sigma: 0.4}
    challenging_day:
      - {vehicles: [heavy_slow], output: burnout_speed, side: low, coverage: 95%}
      - {vehicles: [light_fast], output: max_q, side: high, coverage: 95%}
    units: {burnout_speed: m/s, max_q: kPa, max_acceleration: g0}
    lumped: true
