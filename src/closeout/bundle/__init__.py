"""The evidence package: writing one, and rechecking one from someone else."""
