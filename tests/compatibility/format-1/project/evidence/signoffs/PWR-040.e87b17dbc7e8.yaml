signoffs:
- requirement: PWR-040
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: eb6bb4f9e49677cf192a7b772bc43d046e0b4bc0047324b0a52ad849901b8b92
  covers:
    id: c5cc01a1a95c9932
    title: a8e74729e2ea4183
    text: c18ca904962c13cf
    verify: 7143f400390045eb
    evidence RELAY-LIFE: dc1a96f69866c1e7
