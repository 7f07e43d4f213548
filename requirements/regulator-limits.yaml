parameters:
  - {id: BUS_VOLTAGE, title: Nominal bus voltage (illustrative), value: 28 V}
  - {id: BUS_TRIP, title: Overvoltage trip level (illustrative), formula: 1.1 * BUS_VOLTAGE}

requirements:
  - id: REG-020
    title: Regulator output below the trip level (illustrative)
    owner: Power
    text: Each flight regulator shall deliver at most {{BUS_TRIP}} at full load.
    verify: {kind: measurement, quantity: output, max: {parameter: BUS_TRIP}, risk: 2%, evidence: [REGULATOR-ATP]}
