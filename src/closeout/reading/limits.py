"""How much of a file Closeout will read. Each limit is far above real use, and is stated in docs/limits.md."""

MEGABYTE = 2**20
MOST_FILE_BYTES = 16_384 * MEGABYTE
MOST_YAML_BYTES = 64 * MEGABYTE
# XML, JSON and workbooks are held in memory whole.
MOST_DOCUMENT_BYTES = 1024 * MEGABYTE
MOST_WORD_XML_BYTES = 128 * MEGABYTE
MOST_DEPTH = 100
MOST_XML_DEPTH = 200
MOST_ALIAS_VALUES = 2_000_000
MOST_MEMBERS = 200_000
# A supplier's bundle, with the bundles of its own suppliers inside it.
MOST_BUNDLE_DEPTH, MOST_BUNDLES = 5, 200
MOST_CELLS = 200_000_000
# In MATLAB, NumPy, HDF5 and TDMS files. An array is held in memory whole.
MOST_ARRAY_BYTES, MOST_ARRAYS, MOST_MATLAB_CELLS = 1024 * MEGABYTE, 20_000, 1_000_000
# Real data shrinks by less than this. Anything may expand to the free allowance.
MOST_EXPANSION, FREE_EXPANSION = 200, 128 * MEGABYTE


def room_to_expand(packed_size: int) -> int:
    return min(MOST_FILE_BYTES, max(FREE_EXPANSION, MOST_EXPANSION * packed_size))


def in_megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.0f} MB"
