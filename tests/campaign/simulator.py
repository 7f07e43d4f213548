"""A simulator for tests: y = 3 mass + 2 wind + gust + offset. Its third argument picks a way to misbehave."""

import csv
import os
import signal
import sys
import time
from pathlib import Path

inputs, outputs, *mode = sys.argv[1:]
rows = list(csv.DictReader(Path(inputs).read_text().splitlines()))
with Path("calls.log").open("a") as log:
    print(rows[0].get("offset"), rows[0]["run"], len(rows), file=log)
if mode == ["killed"] and rows[0]["run"] == "21" and Path("kill").exists():
    os.kill(os.getpid(), signal.SIGKILL)
with Path(outputs).open("w", buffering=1) as table:
    print("run,y,day,noise", file=table)
    for row in reversed(rows) if not mode else rows:
        value = {name: float(row.get(name, 0)) for name in ("mass", "wind", "gust", "offset")}
        if row["run"] == "7":
            if mode == ["skip"]:
                continue
            if mode == ["crash"]:
                print("7,1", end="", file=table)
                sys.exit("diverged")
            if mode == ["hang"]:
                time.sleep(100)
        y = 3 * value["mass"] + 2 * value["wind"] + value["gust"] + value["offset"]
        print(row["run"], y, value["wind"], row["seed"], sep=",", file=table)
