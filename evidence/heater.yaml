evidence:
  - id: HEATER-ATP
    kind: measurements
    title: Line heater acceptance tests (illustrative)
    file: heater-tests.csv
    article: {column: serial}
    derive: {power: "`bus voltage` * current"}
    uncertainty: {bus voltage: 0.1 V, current: 5 mA}
