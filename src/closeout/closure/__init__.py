"""From the verdicts of checks to the standing of requirements."""
