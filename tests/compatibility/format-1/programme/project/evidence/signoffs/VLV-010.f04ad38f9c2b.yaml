signoffs:
- requirement: VLV-010
  by: Lead
  role: Engineering
  date: '2026-12-21'
  fingerprint: b440347cb1d714956c5990f21c2e27d774a26ec7aa47c2b70f1c5c7703b50f96
  covers:
    id: a5046c67ad11b85e
    text: a20d84e44241dc48
    verify: 68ab94cf7cd70892
    evidence LOG: 92975d804bcbd8e8
    the configuration of FM1: a1c69ab819283648
    the configuration of FM2: a1c69ab819283648
    parent VLV-000: c55f4024a3f7c244
  signature: U1NIU0lHAAAAAQAAADMAAAALc3NoLWVkMjU1MTkAAAAgYS1HXFiQeAjBzL3YG8JOp6n0tutwts92iQcRkk/eBLQAAAAIY2xvc2VvdXQAAAAAAAAABnNoYTUxMgAAAFMAAAALc3NoLWVkMjU1MTkAAABA1zGkws68qipfXc4B7JaokwWxrP8Rqa09XgsYF12w33uwpxx+E3jYxXaTC831LNDtsQWHF0qfQHQ6eR79cdFGCg==
  proof: 2be810dddef399b97e37e7df8dbdfb589b5050837cd3f5cfd44685ad5514c454 023de2cffb3ebe84d23fa653e46db540c9a9c309d5531d7e35bd6068cab560f2
    fdbe828b1bddb802355b9acfab35482d47c9d6215762aed9ec61427e788dd016 485bb6696f0be6d28100e8cb0a70801fbaf2dbd9e3bdc00cb767a025988581c7
