signoffs:
- requirement: VLV-100
  by: Lead
  role: Engineering
  date: '2026-12-21'
  fingerprint: 4898fdda7f52a0f8b6da57bc0a2caf89dcab5e1798cad7825baa1f4d987c401a
  covers:
    id: bbb0064c95d0cf84
    text: f07c0813c48c5299
    verify: 4090d2ddb159b8ad
    evidence LEAK: dc7aacb1df2544db
    parent VLV-000: c55f4024a3f7c244
  signature: U1NIU0lHAAAAAQAAADMAAAALc3NoLWVkMjU1MTkAAAAgYS1HXFiQeAjBzL3YG8JOp6n0tutwts92iQcRkk/eBLQAAAAIY2xvc2VvdXQAAAAAAAAABnNoYTUxMgAAAFMAAAALc3NoLWVkMjU1MTkAAABA1zGkws68qipfXc4B7JaokwWxrP8Rqa09XgsYF12w33uwpxx+E3jYxXaTC831LNDtsQWHF0qfQHQ6eR79cdFGCg==
  proof: 6528c8bbf6117ece837c832d93d1d497bfe3e365bb6fd7dcfce857b507fbef1d 217af14db4c67bd75e63ac7f780649d4f7169517440dd287af094c7c47f8630a
    485cacf515ddfe9108f96a7de66f1663a1f03bd590ccd59f4b0c139d4dba51c6 eb86dc99f833f087f4d79a14e58b3cf04d670fa94a73a2fbd7a95a3297ec4fd5
