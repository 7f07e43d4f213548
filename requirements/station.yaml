# The gyroscopes' layout and the survival formula are from NASA's talk on reliability. The numbers are illustrative.
requirements:
  - id: CMG-010
    title: Attitude control after cold cycles (illustrative)
    owner: Station systems
    text: >-
      At least two of the four gyroscopes, each with one of its two sensors, shall work after up to
      nine thermal cycles with a probability of at least 0.9.
    consequence: 4
    verify:
      kind: system
      reliability: 0.9
      risk: 10%
      cycles: [5, 7, 9]
      structure:
        at_least: 2
        of:
          - parallel: [A1, A2]
          - parallel: [B1, B2]
          - parallel: [C1, C2]
          - parallel: [D1, D2]
      blocks: {A1: &sensor SENSOR-CYCLES, A2: *sensor, B1: *sensor, B2: *sensor,
               C1: *sensor, C2: *sensor, D1: *sensor, D2: *sensor}

  - id: CMG-020
    title: Bearing life (illustrative)
    owner: Station systems
    text: A spin bearing shall run for 1 year at 50 °C with a probability of at least 0.95.
    consequence: 3
    verify:
      kind: life_data
      reliability: 0.95
      mission: 1 yr
      risk: 10%
      distribution: weibull
      stress: {model: arrhenius, use: 50 degC}
      evidence: [BEARING-LIFE]

  - id: STR-010
    title: Strut strength (illustrative)
    owner: Station systems
    text: The mounting strut shall carry the launch load with a probability of at least 0.999.
    consequence: 5
    verify:
      kind: stress_strength
      reliability: 0.999
      risk: 5%
      unit: MPa
      stress: {distribution: normal, mean: 325, sd: 18}
      strength: {evidence: STRUT-TESTS, output: strength}

  - id: ECL-010
    title: Coolant pump reliability (illustrative)
    owner: Station systems
    text: A coolant pump shall run for 7 days with a probability of at least 0.9.
    consequence: 2
    verify:
      kind: life
      reliability: 0.9
      mission: 7 days
      risk: 10%
      approach: bayesian
      evidence: [PUMP-FAULTS]

  - id: GND-010
    title: Survival in the assembly building (illustrative)
    owner: Station systems
    text: A worker shall survive one stacking operation with a probability of at least 0.9999.
    consequence: 5
    verify:
      kind: model
      formula: 1 - event * (1 - survival)
      min: 0.9999
      risk: 5%
      inputs:
        event: {distribution: lognormal, median: 1e-4, sigma: 0.6}
        survival: {distribution: triangular, min: 0.6, mode: 0.85, max: 0.95}
