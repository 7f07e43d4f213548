signoffs:
- requirement: VLV-000
  by: Lead
  role: Engineering
  date: '2026-12-21'
  fingerprint: 65ca60c256b04f80701c7c4785914addf2d4c51fd873d69035d3bc8c3d18043a
  covers:
    id: c36526ba6476d314
    text: caccf5a6c77d9bd7
    child VLV-010: 04e77e0bf5619320
    child VLV-020: eb3f0cf4c667c868
    child VLV-030: 8de87b9be1c1bb22
    child VLV-040: 51d9ec3d25ca27a9
    child VLV-050: fbf2f4aa702d69b4
    child VLV-060: de7873e8dc1fe314
    child VLV-070: 55be68896db120d7
    child VLV-080: d19fadd579b30dfa
    child VLV-090: 037c77bb9105874b
    child VLV-100: 4b9827b52b10f0ca
    child VLV-110: 16eaaddef807ef3d
    child VLV-120: 0fa3af8faba0a467
  signature: U1NIU0lHAAAAAQAAADMAAAALc3NoLWVkMjU1MTkAAAAgYS1HXFiQeAjBzL3YG8JOp6n0tutwts92iQcRkk/eBLQAAAAIY2xvc2VvdXQAAAAAAAAABnNoYTUxMgAAAFMAAAALc3NoLWVkMjU1MTkAAABA1zGkws68qipfXc4B7JaokwWxrP8Rqa09XgsYF12w33uwpxx+E3jYxXaTC831LNDtsQWHF0qfQHQ6eR79cdFGCg==
  proof: bab0655d36db2edc845e9f3c5cb80b46a517c5ab9582698e4f805c6c292e802b eb86dc99f833f087f4d79a14e58b3cf04d670fa94a73a2fbd7a95a3297ec4fd5
