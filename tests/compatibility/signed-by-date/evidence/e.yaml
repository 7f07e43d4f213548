# Illustrative.
evidence:
  - {id: E, kind: record, result: pass}
