signoffs:
- requirement: VLV-120
  by: Lead
  role: Engineering
  date: '2026-12-21'
  fingerprint: 597e74ead01345fa0d3886bcd78b37f15c5eb95890d004e998321176971c1bca
  covers:
    id: 221860c3497118d8
    text: e6dc657d867eaac2
    verify: 0a4c5a7e0ecd13e0
    evidence CHAMBER: b9bc86b03190228e
    the configuration of FM1: a1c69ab819283648
    parent VLV-000: c55f4024a3f7c244
  signature: U1NIU0lHAAAAAQAAADMAAAALc3NoLWVkMjU1MTkAAAAgYS1HXFiQeAjBzL3YG8JOp6n0tutwts92iQcRkk/eBLQAAAAIY2xvc2VvdXQAAAAAAAAABnNoYTUxMgAAAFMAAAALc3NoLWVkMjU1MTkAAABA1zGkws68qipfXc4B7JaokwWxrP8Rqa09XgsYF12w33uwpxx+E3jYxXaTC831LNDtsQWHF0qfQHQ6eR79cdFGCg==
  proof: c3fb2ca4ebe9232b3bc0f1c8a0ae44fb045668063ba704ff2b97436495c165f9 98cfe46218b4458dcc74c1dfc69dfe5637daa7865dca930f95a2806bb42d8413
    485cacf515ddfe9108f96a7de66f1663a1f03bd590ccd59f4b0c139d4dba51c6 eb86dc99f833f087f4d79a14e58b3cf04d670fa94a73a2fbd7a95a3297ec4fd5
