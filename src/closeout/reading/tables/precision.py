"""Single-precision numbers, as the decimals that they were meant to be."""

import numpy as np

_PIECE = 1 << 16
# A double holds the powers of ten exactly up to this one.
_EXACT_POWER = 22


def as_decimals(values: np.ndarray, item_size: int) -> np.ndarray:
    """A float of `item_size` bytes holds 0.1 as 0.10000000149. This gives back 0.1, so that it ties with a limit."""
    narrow, found = np.dtype(f"f{item_size}"), values.copy()
    for start in range(0, len(values), _PIECE):
        piece, decimals = values[start : start + _PIECE], found[start : start + _PIECE]
        with np.errstate(all="ignore"):
            stored, exponents = piece.astype(narrow), np.floor(np.log10(np.abs(piece)))
            sure_digits = np.finfo(narrow).precision
            for digits in (sure_digits + 1, sure_digits):
                places = digits - 1 - exponents
                up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
                rounded = np.rint(piece * up / down) * down / up
                np.copyto(decimals, rounded, where=rounded.astype(narrow) == stored)
        is_extreme = np.isfinite(places) & (np.abs(places) >= _EXACT_POWER)
        decimals[is_extreme] = stored[is_extreme].astype(str).astype(float)
    return found
