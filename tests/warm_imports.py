"""What the server of `warm_start` loads once. None of it starts a thread, or reads a project."""

import gc
import importlib

from closeout.model.spellings import registry

for name in (
    *("closeout.cli", "closeout.workflow.session", "jinja2.sandbox", "pikepdf", "rich.progress", "xlsxwriter"),
    *(
        "scipy.optimize",
        "scipy.special",
        "scipy.stats",
        "smart_open",
        "snakemake.cli",
        "snakemake.report.html_reporter",
    ),
):
    importlib.import_module(name)
registry()
gc.freeze()
