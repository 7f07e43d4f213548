signoffs:
- requirement: EMU-010
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: c56e2ae3621ddffa92baf6fd79675e81799422aa5035fa6ebb7ddb229857059f
  covers:
    id: 419b7e349e3ad444
    title: 39df3392b0f86453
    text: 218f2489dd8b0e22
    verify: d3da0df997117603
    evidence OXYGEN-TESTS: bff7425c66b1d4e2
    parent SYS-001: b13b5b8bf511d419
