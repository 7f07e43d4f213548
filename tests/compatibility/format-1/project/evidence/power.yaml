evidence:
  - id: VOYAGER
    kind: exposure
    title: The six generators of Voyager 1 and 2
    source: flight
    units: 6
    duration: 37 yr
    failures: 0
    reference: NASA's paper on life paradigms for radioisotope power systems

  - id: CONVERTER-LIFE-TEST
    kind: exposure
    title: Accelerated life test (illustrative)
    source: ground_test
    units: 6
    duration: 1 yr
    acceleration: 37
    failures: 0

  - id: CONTROLLER-LIFE-TEST
    kind: exposure
    title: Bench life test (illustrative)
    source: ground_test
    units: 24
    duration: 18 months
    acceleration: 4
    failures: 0

  - {id: HERITAGE-COUPLE, kind: margin, title: Flown couple (illustrative), margin: 9%, confidence: 95%}
  - {id: NEW-COUPLE, kind: margin, title: New couple (illustrative), predicted: 302, required: 270, sd: 16}
  - {id: RELAY-LIFE, kind: lifetimes, title: Relay test (illustrative), survived: [2.5, 2.5, 2.5, 2.5], unit: yr}
