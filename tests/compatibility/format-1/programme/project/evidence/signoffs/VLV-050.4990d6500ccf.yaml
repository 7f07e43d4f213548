signoffs:
- requirement: VLV-050
  by: Lead
  role: Engineering
  date: '2026-12-21'
  fingerprint: 9df5a6047c4af44605e0d62e08cc0d44ef9d854661a87cfec00cff464a483ffa
  covers:
    id: 4d99c368df22a30c
    text: 24cf9fc00924edc6
    verify: 81272f2e6109255a
    evidence INSPECTION: 90ccca32a8dcac87
    the configuration of FM1: a1c69ab819283648
    parent VLV-000: c55f4024a3f7c244
  signature: U1NIU0lHAAAAAQAAADMAAAALc3NoLWVkMjU1MTkAAAAgYS1HXFiQeAjBzL3YG8JOp6n0tutwts92iQcRkk/eBLQAAAAIY2xvc2VvdXQAAAAAAAAABnNoYTUxMgAAAFMAAAALc3NoLWVkMjU1MTkAAABA1zGkws68qipfXc4B7JaokwWxrP8Rqa09XgsYF12w33uwpxx+E3jYxXaTC831LNDtsQWHF0qfQHQ6eR79cdFGCg==
  proof: 8d6dc0b31df0f139c89e61089ab88460644a4fa2a43c121b8b1c6e04fa04a5b9 7aa4cc795d8e0c10fdc6f4e151ebf8c6dbca134c08f8bd8e7a372c56ed7ecfdf
    4e5de16abefd49f1120772bd011548d0a68ee8f3b5b3112e0c579cadc2b7f04d 485bb6696f0be6d28100e8cb0a70801fbaf2dbd9e3bdc00cb767a025988581c7
