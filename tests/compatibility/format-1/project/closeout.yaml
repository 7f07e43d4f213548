format: 1
title: Verification report
programme: Closeout example programme
document_number: EX-VR-001
marking: ILLUSTRATIVE
paper: A4
