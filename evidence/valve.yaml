evidence:
  - {id: VALVE-MASS, kind: measurements, title: Vent valve weighing (illustrative), value: 238 g}
