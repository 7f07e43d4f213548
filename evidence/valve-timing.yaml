evidence:
  - id: VALVE-LOG
    kind: measurements
    title: Valve bench log (illustrative)
    file: valve-log.csv
