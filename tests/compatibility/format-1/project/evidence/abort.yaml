evidence:
  - id: HERITAGE-GROUND
    kind: trials
    title: Ground tests of 41 solid rocket systems
    source: ground_test
    successes: 263
    failures: 5
    reference: M. A. Powell, Improved Verification for Aerospace Systems (2009), Table 1
    rationale: A few firms make all such motors, to like standards, and their designs bracket this one.

  - id: HERITAGE-FLIGHT
    kind: trials
    title: Flights of the same 41 systems
    source: flight
    successes: 4831
    failures: 8
    reference: Powell (2009), Table 1, which prints 4381 but whose total and risks need 4831
    rationale: The systems are the same as those of the ground tests.

  - id: LAS-STATIC-FIRE
    kind: trials
    title: Static firings (illustrative)
    source: ground_test
    successes: 18
    failures: 0

  - id: BOLT-FIRINGS
    kind: trials
    title: Bolt firings (illustrative)
    source: ground_test
    file: bolt-firings.csv
    outcome: {column: result, pass: [released], fail: [held]}

  - id: CANARD-TESTS
    kind: trials
    title: Deployment tests (illustrative)
    source: ground_test
    successes: 2
    failures: 3
