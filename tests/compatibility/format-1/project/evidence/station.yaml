# All but TALK-EVENTS is illustrative. The tables hold seeded random draws.
evidence:
  - id: SENSOR-CYCLES
    kind: trials
    title: Sensor thermal cycles (illustrative)
    source: ground_test
    successes: 112
    failures: 8

  - id: BEARING-LIFE
    kind: lifetimes
    title: Hot bearing life test (illustrative)
    source: ground_test
    file: bearing-life.csv
    time: {column: hours, unit: h}
    event: {column: status, failed: [seized], survived: [running]}
    stress: {column: celsius, unit: degC}

  - id: STRUT-TESTS
    kind: samples
    title: Coupon tests (illustrative)
    source: ground_test
    file: strut-tests.csv

  - id: PUMP-FAULTS
    kind: events
    title: Pump faults (illustrative)
    file: pump-faults.csv
    time: {column: hours, unit: h}
    system: pump
    end: 20000

  - id: TALK-EVENTS
    kind: events
    title: The talk's four events
    reference: A NASA talk on reliability and risk, example 5
    times: [1600, 2400, 2800, 3000]
    end: 3800
    unit: h
