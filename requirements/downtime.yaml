requirements:
  - id: OUT-010
    title: Ground link downtime (illustrative)
    owner: Operations
    text: The ground link shall be down for at most 6 h in any calendar month.
    verify:
      kind: measurement
      quantity: downtime
      statistic: sum
      per: {column: day, period: month}
      max: 6 h
      evidence: [LINK-OUTAGES]
