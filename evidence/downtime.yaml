evidence:
  - id: LINK-OUTAGES
    kind: measurements
    title: Ground link outages (illustrative)
    file: link-outages.csv
