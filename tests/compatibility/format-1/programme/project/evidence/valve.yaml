# Illustrative.
evidence:
  - {id: LOG, kind: log, file: log.csv}
  - id: BENCH
    kind: measurements
    file: bench.csv
    quantity: {column: Quantity}
    value: {column: Value}
    unit: {column: Unit}
    uncertainty: {coil current: 1 mA}
    where: {Supply: [low, high]}
    article: {column: Serial}
    configuration: {column: Build}
    date: {column: Day}
  - {id: INSPECTION, kind: measurements, file: inspection.csv, article: {column: Serial}, configuration: B}
  - {id: PARTS, kind: items, file: parts.csv, name: Part, value: Mass, maturity: Maturity, where: {Assembly: Drive}}
  - {id: CYCLES, kind: trials, file: cycles.csv, outcome: Result}
  - {id: SOFTWARE, kind: junit, file: software.xml}
  - {id: LEAK, kind: measurements, file: leak.csv}
  - {id: FORCE, kind: measurements, quantity: force, value: 13 N, article: FM1, configuration: B, date: 2026-03-04}
  - id: FORCE-2
    kind: measurements
    quantity: force
    value: [11 N, 10.5 N]
    article: FM1
    configuration: B
    date: 2026-04-07
    supersedes: [FORCE]
    rationale: The spring was replaced.
  - {id: CHAMBER, kind: measurements, file: chamber.csv, date: {column: Time}, article: FM1, configuration: B}
waivers:
  - {requirement: VLV-060, articles: [FM2], authority: Review board, reason: The bracket has room for it., reference: W-1}
