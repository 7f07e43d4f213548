# Illustrative.
requirements:
  - {id: VLV-000, text: The valve shall be fit for flight.}
  - id: VLV-010
    text: No fastener shall loosen in vibration.
    parents: [VLV-000]
    verify: {kind: record, method: test, stage: acceptance, articles: [FM1, FM2]}
  - id: VLV-020
    text: The valve shall carry its part number.
    parents: [VLV-000]
    verify: {kind: record, method: inspection}
  - id: VLV-030
    text: The coil shall draw at most 120 mA.
    parents: [VLV-000]
    verify: {kind: measurement, quantity: coil current, max: 120 mA, risk: 5%, articles: [FM1, FM2], evidence: [BENCH]}
  - id: VLV-040
    text: The valve shall open within 15 ms.
    parents: [VLV-000]
    verify: {kind: measurement, quantity: opening time, max: 15 ms, evidence: [BENCH]}
  - id: VLV-050
    text: The valve shall have a mass of at most 250 g.
    parents: [VLV-000]
    verify: {kind: measurement, quantity: mass, max: 250 g, articles: [FM1], evidence: [INSPECTION]}
  - id: VLV-060
    text: The valve shall be at most 80 mm long.
    parents: [VLV-000]
    verify: {kind: measurement, quantity: length, max: 80 mm, articles: [FM1, FM2], evidence: [INSPECTION]}
  - id: VLV-070
    text: The drive electronics shall have a mass of at most 400 g.
    parents: [VLV-000]
    verify: {kind: budget, max: 400 g, growth: {estimated: 20%, measured: 0%}, evidence: [PARTS]}
  - id: VLV-080
    text: The valve shall open on 90% of commands.
    parents: [VLV-000]
    verify: {kind: pass_fail, reliability: 0.9, risk: 10%, approach: classical, evidence: [CYCLES]}
  - id: VLV-090
    text: The driver shall close the valve when its watchdog expires.
    parents: [VLV-000]
    verify: {kind: record}
  - id: VLV-100
    text: The seat shall leak at most 2 Pa/s.
    parents: [VLV-000]
    verify: {kind: measurement, quantity: decay, max: 2 Pa/s, evidence: [LEAK]}
  - id: VLV-110
    text: The valve shall open with a force of at most 12 N.
    parents: [VLV-000]
    verify: {kind: measurement, quantity: force, max: 12 N, evidence: [FORCE]}
  - id: VLV-120
    text: The valve shall withstand one cycle from -20 degC to 60 degC.
    parents: [VLV-000]
    verify: {kind: cycling, time: Time, quantity: T, hot: 60 degC, cold: -20 degC, dwell: 1 h, cycles: 1, articles: [FM1], evidence: [CHAMBER]}
