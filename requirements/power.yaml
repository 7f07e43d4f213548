# 0.9 over ten years and the Voyager paradigm are from NASA's paper on life paradigms.
requirements:
  - id: PWR-010
    title: Power source life, like Voyager's
    owner: Power
    text: >-
      The power source shall operate for 10 years with a reliability of at least 0.9, shown with
      the confidence that Voyager's generators give.
    verify:
      kind: life
      reliability: 0.9
      mission: 10 yr
      approach: bayesian
      paradigm: [VOYAGER]
      evidence: [CONVERTER-LIFE-TEST]

  - id: PWR-020
    title: Controller life (illustrative)
    owner: Power
    text: The power controller shall operate for 10 years with a reliability of at least 0.9.
    verify:
      kind: life
      reliability: 0.9
      mission: 10 yr
      risk: 10%
      approach: bayesian
      design_reliability: 0.98
      producer_risk: 20%
      evidence: [CONTROLLER-LIFE-TEST]

  - id: PWR-030
    title: Power at end of life (illustrative)
    owner: Power
    text: The evolved generator shall keep the end-of-life margin of its predecessor, with no less confidence.
    verify:
      kind: margin
      evidence: [NEW-COUPLE]
      paradigm: [HERITAGE-COUPLE]

  - id: PWR-040
    title: Relay wear (illustrative)
    owner: Power
    text: The transfer relay shall operate for 1 year with a reliability of at least 0.95.
    verify:
      kind: life_data
      reliability: 0.95
      mission: 1 yr
      risk: 10%
      distribution: weibull
      shape: 3
      evidence: [RELAY-LIFE]
