signoffs:
- requirement: EMU-020
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: fd02e299fde5c9cdafe9394a53dc1fbe145f6d41ec61475c45581fd372ba183c
  covers:
    id: ecd26ca4e8d4e8e2
    title: ec952770baf5572c
    text: 681bd24707e731ea
    consequence: 1ae3592f8248c3f8
    verify: 18c4c31565d924da
    evidence OXYGEN-OVERSTRESS: 1564be7c6d687f27
    parent SYS-001: b13b5b8bf511d419
