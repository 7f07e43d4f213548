signoffs:
- requirement: PWR-010
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: 27511c1a666ed9749ef362c1da787b6d58cb0b5bffa0c958b8d6cdef82acdd8d
  covers:
    id: 8adeb9a316f32725
    title: 0e8c1de6be9d5de7
    text: 5622e9e9f8a675fd
    verify: 78defcdcabebbf46
    evidence CONVERTER-LIFE-TEST: 184503b90f328ca7
    evidence VOYAGER: 0f878620c0bf17a0
