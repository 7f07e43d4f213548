evidence:
  - id: RIPPLE-CORNERS
    kind: measurements
    title: Regulator ripple at the four corners (illustrative)
    file: ripple-corners.csv
