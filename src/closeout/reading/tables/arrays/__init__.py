"""Tables in files of arrays: MATLAB, NumPy, HDF5 and TDMS."""

import re
import zipfile
from collections.abc import Collection
from importlib import import_module

from closeout.reading import archives
from closeout.reading.tables.arrays import hdf5, matlab, matlab_hdf5, numpy_files, tdms
from closeout.reading.tables.arrays.choosing import chosen_grid
from closeout.reading.tables.arrays.stacking import stacked
from closeout.reading.tables.arrays.stored import Container
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.layout import Layout

__all__ = ["Container", "array_grid"]

_HDF5 = b"\x89HDF\r\n\x1a\n"
# Each format's reader, and the module and extra that it needs.
_FORMATS = {
    "MATLAB": (matlab.variables, None),
    "MATLAB 7.3": (matlab_hdf5.variables, ("h5py", "hdf5")),
    "NumPy": (numpy_files.single, None),
    "NumPy archive": (numpy_files.archived, None),
    "HDF5": (hdf5.datasets, ("h5py", "hdf5")),
    "TDMS": (tdms.channels, ("nptdms", "tdms")),
}


def array_grid(container: Container, start: bytes, layout: Layout, hints: Collection[str] = ()) -> Grid | None:
    """None for a file of any other format."""
    if not (form := _form(container, start)):
        return None
    listed, needs = _FORMATS[form]
    if needs:
        try:
            import_module(needs[0])
        except ImportError:
            remedy = f"Install it with: pip install 'closeout[{needs[1]}]'"
            raise container.file.error(f"reading {form} files needs {needs[0]}", remedy) from None
    with container.guarded(form):
        arrays = list(listed(container))
        if form == "TDMS" and not layout.sheet and (rows := stacked(arrays, hints)):
            form, arrays = "TDMS, its groups one below another", rows
    return chosen_grid(container, form, arrays, layout)


def _form(container: Container, start: bytes) -> str | None:
    if start.startswith(b"\x93NUMPY"):
        return "NumPy"
    if re.match(rb"TDSm.{0,7}\0", start, re.DOTALL):
        return "TDMS"
    if start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "MATLAB"
    if start[124:128] in (b"\0\2IM", b"\2\0MI"):
        return "MATLAB 7.3"
    # A block of the user's own may come first, of 512 bytes or a doubling of that.
    if any(start.startswith(_HDF5, at) for at in (0, *(2**power for power in range(9, 22)))):
        return "HDF5"
    if start.startswith(b"PK\x03\x04"):
        with container.opened() as stream:
            try:
                names = zipfile.ZipFile(stream).namelist()
            except (zipfile.BadZipFile, *archives.DAMAGE):
                # The list of members is at the end, so a cut-off archive has only its first name.
                names = [start[30 : 30 + int.from_bytes(start[26:28], "little")].decode(errors="replace")]
        return "NumPy archive" if any(name.endswith(".npy") for name in names) else None
    return None
