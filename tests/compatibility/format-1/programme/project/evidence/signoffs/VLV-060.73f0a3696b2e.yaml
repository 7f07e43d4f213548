signoffs:
- requirement: VLV-060
  by: Lead
  role: Engineering
  date: '2026-12-21'
  fingerprint: 1eebbb7e7d5c048008124b5a1d17e01464a3d2724f324838635a8429e30473ce
  covers:
    id: bc98c82ec602335c
    text: 759b6808c9c0a979
    verify: 6e84c8ec774a29cd
    evidence INSPECTION: 85dc153f78299a0b
    the configuration of FM1: a1c69ab819283648
    the configuration of FM2: a1c69ab819283648
    parent VLV-000: c55f4024a3f7c244
    waiver: 688b23e0410b7766
  signature: U1NIU0lHAAAAAQAAADMAAAALc3NoLWVkMjU1MTkAAAAgYS1HXFiQeAjBzL3YG8JOp6n0tutwts92iQcRkk/eBLQAAAAIY2xvc2VvdXQAAAAAAAAABnNoYTUxMgAAAFMAAAALc3NoLWVkMjU1MTkAAABA1zGkws68qipfXc4B7JaokwWxrP8Rqa09XgsYF12w33uwpxx+E3jYxXaTC831LNDtsQWHF0qfQHQ6eR79cdFGCg==
  proof: 312dea959497a2df706be11056022b5be609083c02b7262a30f679d17e0118cb 7aa4cc795d8e0c10fdc6f4e151ebf8c6dbca134c08f8bd8e7a372c56ed7ecfdf
    4e5de16abefd49f1120772bd011548d0a68ee8f3b5b3112e0c579cadc2b7f04d 485bb6696f0be6d28100e8cb0a70801fbaf2dbd9e3bdc00cb767a025988581c7
