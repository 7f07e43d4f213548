"""Runs a command in a process of its own, forked from one that has already imported the libraries.

That saves about a second a command. The entry point, arguments, folder, environment and streams are the real ones.
"""

import importlib
import multiprocessing
import os
import subprocess
import sys
import tempfile
from functools import cache
from multiprocessing import forkserver
from pathlib import Path

PROGRAMS = ("closeout", "snakemake")


@cache
def _server():
    server, variables = multiprocessing.get_context("forkserver"), dict(os.environ)
    server.set_forkserver_preload(["warm_imports"])
    # Python 3.11 hands the server no sys.path.
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.getenv("PYTHONPATH"), str(Path(__file__).parent)]))
    forkserver.ensure_running()
    _use(variables)
    return server


def _use(variables):
    os.environ.clear()
    os.environ.update(variables)


def run(arguments, env, cwd, timeout):
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("stdout", "stderr")]
        process = _server().Process(target=_main, args=(arguments, env, cwd or Path.cwd(), streams))
        process.start()
        process.join(timeout)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout)
        return subprocess.CompletedProcess(arguments, process.exitcode, *(path.read_text("utf-8") for path in streams))


def _main(arguments, env, cwd, streams):
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for number, path in enumerate(streams, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    _use(env)
    os.chdir(cwd)
    sys.argv[:] = arguments
    importlib.import_module(f"{Path(arguments[0]).name}.cli").main()
