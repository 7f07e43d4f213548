signoffs:
- requirement: GND-010
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: 99c0e3b26f8a27458bc77c6a9f7a0651c11b6e9b3de1ecf4585d9b401af42f52
  covers:
    id: 192c54272792ff6e
    title: 15aa809e335e38a6
    text: 34d997225408fec0
    consequence: 1ae3592f8248c3f8
    verify: 0d25f98dd9f00f47
