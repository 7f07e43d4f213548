signoffs:
- requirement: STR-020
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: 89c9a5da756d0408bb09f069b159f40c45a0edb6b1e1d72b9db396956c28e3a0
  covers:
    id: 3953abeced45c255
    title: e81c7fedce9a7779
    text: e25eeb5470904982
    source: 9be115bb1883b420
    verify: a423725720bd5d51
    evidence WELD-RADIOGRAPHS: f7b95d0a4b93810f
    evidence WELD-FIRST-EXPOSURE: dae22fba6d1ce13b
