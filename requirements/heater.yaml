requirements:
  - id: HTR-010
    title: Heater power (illustrative)
    owner: Power
    text: Each line heater shall draw at most 16 W.
    consequence: 2
    verify: {kind: measurement, quantity: power, max: 16 W, risk: 5%, evidence: [HEATER-ATP]}
