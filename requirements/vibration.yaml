# The spectrum is the qualification level of NASA's GEVS (GSFC-STD-7000). The measured curve is illustrative.
requirements:
  - id: ENV-010
    title: Random vibration level (illustrative)
    owner: Test lab
    text: >-
      The avionics box shall be shaken from 20 to 2000 Hz within 3 dB of the qualification spectrum,
      and within 10% of its overall level.
    consequence: 3
    verify:
      kind: envelope
      x: frequency
      quantity: control
      scale: log
      reference: [[20, 0.026], [50, 0.16], [800, 0.16], [2000, 0.026]]
      x_unit: Hz
      unit: g^2/Hz
      tolerance: 3 dB
      rms_tolerance: 10%
      evidence: [AVIONICS-VIBRATION]
