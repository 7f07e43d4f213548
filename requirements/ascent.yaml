requirements:
  - id: GNC-010
    title: Peak dynamic pressure (illustrative)
    text: Dynamic pressure shall not exceed 38 kPa in 99.73% of flights, in any season.
    verify:
      kind: monte_carlo
      output: max_q
      max: 38
      unit: kPa
      coverage: 99.73%
      risk: 10%
      design_coverage: 99.95%
      evidence: [ASCENT-WINTER, ASCENT-SUMMER]
