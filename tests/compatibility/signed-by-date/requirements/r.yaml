# Illustrative.
requirements:
  - {id: LONDON, text: The unit shall work., verify: {kind: record, evidence: [E]}}
  - {id: TOKYO, text: The unit shall work., verify: {kind: record, evidence: [E]}}
  - {id: SEATTLE, text: The unit shall work., verify: {kind: record, evidence: [E]}}
