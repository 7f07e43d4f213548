# The 360 tests are real. The level that they are held to here is illustrative.
requirements:
  - id: EMU-010
    title: No ignition in oxygen
    owner: Life support
    text: >-
      Traces of hydrocarbon oil in the suit's oxygen loop shall withstand adiabatic compression
      without ignition with a probability of at least 0.99.
    parents: [SYS-001]
    verify:
      kind: pass_fail
      reliability: 0.99
      confidence: 95%
      approach: classical
      plan: {trials: 360, allowed_failures: 0}
      evidence: [OXYGEN-TESTS]

  - id: EMU-020
    title: No ignition, with credit for overstress (illustrative)
    owner: Life support
    text: At its working pressure, the loop shall withstand compression with a probability of at least 0.9995.
    parents: [SYS-001]
    consequence: 5
    verify:
      kind: pass_fail
      reliability: 0.9995
      confidence: 95%
      approach: bayesian
      evidence: [OXYGEN-OVERSTRESS]
