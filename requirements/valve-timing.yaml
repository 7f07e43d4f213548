requirements:
  - id: ISO-010
    title: Isolation valve response (illustrative)
    owner: Test lab
    text: The outlet pressure shall exceed 30 bar within 50 ms of each command to open, and stay above it for 100 ms.
    verify:
      kind: assertion
      time: time
      when: command == 1
      then: pressure > 30 bar
      within: 50 ms
      hold: 100 ms
      occurrences: 2
      evidence: [VALVE-LOG]
