requirements:
  - id: STR-020
    title: Weld quality (illustrative)
    owner: Assurance
    text: Every pressure-shell weld shall be free of cracks.
    source: Illustrative structures specification, 4.2.1
    verify:
      kind: record
      method: inspection
      level: subsystem
      stage: acceptance
      plan_reference: EX-VP-007
      criteria: No crack indication on any radiograph
      evidence: [WELD-RADIOGRAPHS, WELD-FIRST-EXPOSURE]

  - id: FSW-010
    title: Abort trigger logic (illustrative)
    owner: Assurance
    text: The flight software shall command an abort when any two rate gyros exceed their limit.
    verify: {kind: record, level: software, stage: qualification, evidence: [FSW-TESTS], tests: ["abort.*"]}
