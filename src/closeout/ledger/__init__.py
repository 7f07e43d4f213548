"""Which recorded results count for each check, and why the others do not.

Every result is counted, or set aside for a reason that a person declared. Otherwise the check says so.
"""
