evidence:
  - id: OXYGEN-TESTS
    kind: trials
    title: Adiabatic compression tests in pure oxygen
    source: ground_test
    successes: 360
    failures: 0
    reference: NASA White Sands Test Facility, as reported in a NASA talk on reliability and risk

  - id: OXYGEN-OVERSTRESS
    kind: trials
    title: The same tests, with an illustrative acceleration
    source: ground_test
    successes: 360
    failures: 0
    acceleration: {activation_energy: 0.9 eV, use: 250 degC, test: 340 degC}
