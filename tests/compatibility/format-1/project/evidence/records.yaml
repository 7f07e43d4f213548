# Everything in this file is illustrative.
evidence:
  - {id: WELD-RADIOGRAPHS, kind: record, title: Radiographs (illustrative), result: pass, files: [weld-report.txt]}
  - id: WELD-FIRST-EXPOSURE
    kind: record
    title: First radiographs (illustrative)
    result: fail
    excluded: The film was fogged, and its marks were on the unexposed edge too. Every weld was taken again.
  - {id: FSW-TESTS, kind: junit, title: Flight software tests (illustrative), file: flight-software.xml}

waivers:
  - requirement: GNC-020
    authority: Example review board
    reason: The first flights launch in summer, when every vehicle has margin.
    reference: EX-RFW-002
    expires: 2031-12-31

nonconformances:
  - id: EX-NCR-014
    requirements: [FSW-010]
    description: The two-gyro test fails about one time in fifty.
