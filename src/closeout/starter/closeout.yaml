# yaml-language-server: $schema=schemas/closeout.schema.json
format: 1
title: Verification report
programme: Starter project (illustrative)
paper: A4
notices: computed  # only requirements with a computed check get pages of their own; or all, or none
# A check that has one of these warnings cannot be verified.
hold_open: [unaccounted, unit_assumed, limit_unlike_text, few_units, ties_at_limit]
