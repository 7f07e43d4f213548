format: 1
title: Verification report
programme: Illustrative valve programme
marking: ILLUSTRATIVE
roles: [Engineering]
signers: signers.txt
articles: {QM: {configuration: A}, FM1: {configuration: B}, FM2: {configuration: B}}
