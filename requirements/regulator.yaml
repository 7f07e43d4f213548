requirements:
  - id: REG-010
    title: Regulator output (illustrative)
    owner: Power
    text: Each flight regulator shall deliver from 27.5 V to 28.5 V at full load.
    consequence: 3
    verify: {kind: measurement, quantity: output, min: 27.5 V, max: 28.5 V, risk: 2%, evidence: [REGULATOR-ATP]}
