requirements:
  - id: REG-040
    title: Regulator ripple (illustrative)
    owner: Power
    text: Output ripple shall be at most 50 mV when hot and 60 mV when cold, at high and low supply.
    verify:
      kind: measurement
      quantity: ripple
      for_each: {temperature: [hot, cold], supply: [high, low]}
      max: {by: temperature, values: {hot: 50 mV, cold: 60 mV}}
      evidence: [RIPPLE-CORNERS]
