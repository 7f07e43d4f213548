# The runs are illustrative: seeded lognormal draws, not the output of a flight simulator.
evidence:
  - id: ASCENT-WINTER
    kind: samples
    title: January runs (illustrative)
    source: simulation
    file: ascent-runs.csv
    where: {month: January}
    crashed_runs: 1

  - id: ASCENT-SUMMER
    kind: samples
    title: July runs (illustrative)
    source: simulation
    file: ascent-runs.csv
    where: {month: July}
