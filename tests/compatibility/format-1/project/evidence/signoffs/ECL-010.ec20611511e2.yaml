signoffs:
- requirement: ECL-010
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: cf01bd4d2e2134f6ae5b0acd16936ddab773180a1c13adea4e866657313e15b9
  covers:
    id: c14f3c43da158630
    title: 905254fa05ddf207
    text: 8dd729093385135c
    consequence: 038966de9f6b9a90
    verify: 0678b72ff50a3de4
    evidence PUMP-FAULTS: 986402f9474ab320
