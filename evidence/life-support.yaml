evidence:
  - id: OXYGEN-TESTS
    kind: trials
    title: Adiabatic compression tests in pure oxygen
    source: ground_test
    successes: 360
    failures: 0
    reference: NASA White Sands Test Facility, as reported in a NASA talk on reliability and risk
