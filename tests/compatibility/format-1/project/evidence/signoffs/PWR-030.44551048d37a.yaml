signoffs:
- requirement: PWR-030
  by: Example review board
  role: Customer
  date: '2026-12-21'
  fingerprint: 56f991ed989339c5348d73c7300d3ba10799ffac544148efc8a92124824af8de
  covers:
    id: 5877ee01c18bbb61
    title: c075bb16adabab1b
    text: 302ce7a57b65c376
    verify: 011dde8a16b14082
    evidence NEW-COUPLE: 05932b5d0a876984
    evidence HERITAGE-COUPLE: 47a5be8e99c8ce88
