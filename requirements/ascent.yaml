requirements:
  - id: GNC-010
    title: Peak dynamic pressure (illustrative)
    owner: Guidance
    text: Dynamic pressure shall not exceed 28 kPa in 99.73% of flights, in any season.
    verify:
      kind: monte_carlo
      output: max_q
      max: 28
      unit: kPa
      coverage: 99.73%
      risk: 10%
      design_coverage: 99.95%
      producer_risk: 10%
      evidence: [ASCENT]

  # Lumped runs would verify this. The heavy, slow vehicle on a cold day does not.
  - id: GNC-020
    title: Staging speed (illustrative)
    owner: Guidance
    text: Any vehicle as built shall reach 1,345 m/s at burnout in 99.73% of flights, in any season.
    verify: {kind: monte_carlo, output: burnout_speed, min: 1345, unit: m/s, coverage: 99.73%, risk: 10%, evidence: [ASCENT]}

  - id: GNC-030
    title: Ultimate acceleration (illustrative)
    owner: Guidance
    text: Acceleration shall exceed 4.3 g in no more than one flight in a million.
    verify:
      kind: monte_carlo
      output: max_acceleration
      max: 4.3
      unit: g0
      coverage: 99.9999%
      risk: 10%
      fit: pareto
      evidence: [ASCENT]
