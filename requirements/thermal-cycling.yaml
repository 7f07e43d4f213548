requirements:
  - id: THM-010
    title: Controller thermal cycling (illustrative)
    owner: Test lab
    text: >-
      The pump controller shall undergo 4 cycles between -20 °C and 60 °C, with 1 hour at each
      extreme and ramps of no more than 3 K/min.
    verify:
      kind: cycling
      time: time
      quantity: baseplate
      hot: 60 °C
      cold: -20 °C
      dwell: 1 h
      cycles: 4
      max_rate: 3 K/min
      evidence: [CHAMBER-LOG]
