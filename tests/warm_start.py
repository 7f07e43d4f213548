"""Runs `closeout` in a process of its own, forked from one that has already imported the libraries.

That saves about a second a command. The entry point, arguments, folder, environment and streams are the real ones.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

# None of these starts a thread.
_IMPORTED = ["closeout.cli", "closeout.workflow.session", "scipy.special", "snakemake.cli", "pikepdf", "xlsxwriter"]
_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(_IMPORTED)


def run(arguments, env, cwd, timeout):
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("stdout", "stderr")]
        process = _SERVER.Process(target=_main, args=(arguments, env, cwd or Path.cwd(), streams))
        process.start()
        process.join(timeout)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout)
        return subprocess.CompletedProcess(arguments, process.exitcode, *(path.read_text("utf-8") for path in streams))


def _main(arguments, env, cwd, streams):
    from closeout.cli import main

    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for number, path in enumerate(streams, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    sys.argv[:] = arguments
    main()
