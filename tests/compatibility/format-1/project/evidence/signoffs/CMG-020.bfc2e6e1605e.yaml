signoffs:
- requirement: CMG-020
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: ae9ecfc79b91c77cd9524170c481158f0f342b52544054c948edb058440b073e
  covers:
    id: f296e183b2677198
    title: 65bd12c4074d703c
    text: c801062ed99816a8
    consequence: 06d033ece6645de5
    verify: aa38d35ee503da6c
    evidence BEARING-LIFE: 7d79843000b71f63
