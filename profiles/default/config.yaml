# Snakemake reads this when it runs beside it. The results are the same without it, only slower.

# Jobs share one reading of the project, instead of each starting Python again.
force-use-threads: true
scheduler: greedy

# Closeout holds a lock of its own, which a killed run cannot leave behind.
nolock: true
rerun-incomplete: true
# Each file's name holds the hash of its inputs, so Snakemake's own provenance adds nothing.
drop-metadata: true
