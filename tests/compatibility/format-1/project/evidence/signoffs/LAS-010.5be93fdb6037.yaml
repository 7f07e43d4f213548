signoffs:
- requirement: LAS-010
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: a741140cfe3fde11d989bbd2c1da035a756da7de4162c5d2ecedaef36e2e4538
  covers:
    id: 2780f807707f18d7
    title: 1d73b726aee6c1b4
    text: 7ac4109e53a6f34c
    verify: 73dacf2105c39ae5
    evidence LAS-STATIC-FIRE: bf9e582a2bb53e79
    evidence HERITAGE-GROUND: 161692bb4dd0a2cc
    evidence HERITAGE-FLIGHT: a1908e24d5d99a53
    parent SYS-001: b13b5b8bf511d419
