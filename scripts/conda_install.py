"""Installs conda-forge packages in a folder, on a machine that has no conda client. set_up.py runs this.

Usage: python conda_install.py FOLDER PACKAGE...
"""

import asyncio
import sys

from rattler import VirtualPackage, install, solve


async def create(folder: str, packages: list[str]) -> None:
    records = await solve(["conda-forge"], packages, virtual_packages=VirtualPackage.detect())
    megabytes = sum(record.size or 0 for record in records) / 1e6
    print(f"Fetching {len(records)} packages ({megabytes:.0f} MB)", flush=True)
    await install(records, folder, show_progress=sys.stderr.isatty())


if __name__ == "__main__":
    try:
        asyncio.run(create(sys.argv[1], sys.argv[2:]))
    except Exception as error:  # The library's errors share no narrower base class.
        sys.exit(f"The packages could not be installed from conda-forge: {error}")
