# The levels 0.9973 and 0.97 and the 18-test plan are from Powell (2009). The wording is illustrative.
requirements:
  - id: SYS-001
    title: Crew survival
    owner: Systems
    text: The system shall keep the crew safe during launch and during work outside the vehicle.

  - id: LAS-001
    title: Abort assurance, as first proposed
    owner: Abort system
    text: The launch abort system shall complete its mission with a probability of at least 0.9973.
    parents: [SYS-001]
    verify:
      kind: pass_fail
      reliability: 0.9973
      confidence: 90%
      approach: bayesian
      surrogates: [HERITAGE-GROUND, HERITAGE-FLIGHT]

  - id: LAS-010
    title: Abort assurance, at the validated level
    owner: Abort system
    text: The launch abort system shall complete its mission with a probability of at least 0.97.
    parents: [SYS-001]
    verify:
      kind: pass_fail
      reliability: 0.97
      risk: 10%
      approach: bayesian
      evidence: [LAS-STATIC-FIRE]
      prior: [HERITAGE-GROUND]
      surrogates: [HERITAGE-GROUND, HERITAGE-FLIGHT]
      design_reliability: 0.995
      producer_risk: 10%
      plan: {trials: 18, allowed_failures: 0}
      missions: 100

  - id: LAS-020
    title: Tower separation (illustrative)
    owner: Abort system
    text: Each separation bolt shall release on command with a probability of at least 0.97.
    parents: [SYS-001]
    verify:
      kind: pass_fail
      reliability: 0.97
      risk: 10%
      approach: sequential
      design_reliability: 0.995
      evidence: [BOLT-FIRINGS]

  - id: LAS-030
    title: Canard deployment (illustrative)
    owner: Abort system
    text: The canards shall deploy with a probability of at least 0.97.
    parents: [SYS-001]
    verify:
      kind: pass_fail
      reliability: 0.97
      risk: 10%
      approach: bayesian
      evidence: [CANARD-TESTS]
      prior: [HERITAGE-FLIGHT]
