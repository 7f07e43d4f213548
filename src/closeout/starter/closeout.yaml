# yaml-language-server: $schema=schemas/closeout.schema.json
format: 1
title: Verification report
programme: Starter project (illustrative)
paper: A4
notices: computed  # only requirements with a computed check get pages of their own; or all, or none
