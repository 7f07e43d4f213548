# Sends each batch of simulator runs to Slurm. The project must be on a file system that the nodes share.
executor: slurm
jobs: 100
latency-wait: 60
default-resources:
  slurm_account: my-account
  slurm_partition: my-partition
  mem_mb: 2000
  # In minutes. Keep it above the campaign's time_limit.
  runtime: 90
