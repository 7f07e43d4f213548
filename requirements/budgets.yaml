requirements:
  - id: MAS-010
    title: Avionics pallet mass (illustrative)
    owner: Systems
    text: The avionics pallet shall have a mass of at most 48 kg, with growth allowances and a 5% system margin.
    verify:
      kind: budget
      max: 48 kg
      growth: {estimated: 20%, calculated: 10%, measured: 0%}
      system_margin: 5%
      evidence: [PALLET-MASS]
