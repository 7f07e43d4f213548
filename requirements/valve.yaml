requirements:
  - id: VLV-010
    title: Vent valve mass (illustrative)
    owner: Structures
    text: The vent valve shall have a mass of no more than 250 g.
    # From `closeout import --propose`. The check stays open until a person removes `proposed`.
    verify: {kind: measurement, max: 250 g, proposed: true, evidence: [VALVE-MASS]}
