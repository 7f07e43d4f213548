# yaml-language-server: $schema=schemas/closeout.schema.json
format: 1
title: Verification report
programme: Starter project (illustrative)
paper: A4
