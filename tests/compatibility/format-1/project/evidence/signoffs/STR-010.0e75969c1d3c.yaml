signoffs:
- requirement: STR-010
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: 3ef6fe9d2b10805251ea87737840e2b882af15379266067acdbae36c71528979
  covers:
    id: b71168fe5a3c9fd8
    title: 79c330ee69981d74
    text: bef9dd0711bbd985
    consequence: 1ae3592f8248c3f8
    verify: 8d3edcbc59a82346
    evidence STRUT-TESTS: 4a1f77d58752d128
