"""Documents. This package formats results and computes none."""
