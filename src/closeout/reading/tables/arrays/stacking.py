"""TDMS groups that hold the same channels, such as one group for each run, as the rows of one table."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.units import convert
from closeout.reading.tables.arrays.stored import Stored, held
from closeout.reading.tables.header import key

Group = dict[str, Stored]


def stacked(arrays: Sequence[Stored], hints: Collection[str]) -> list[Stored] | None:
    """None where the groups are to stay side by side, with names such as run1.load."""
    groups: dict[str, Group] = defaultdict(dict)
    holders: dict[str, list[str]] = defaultdict(list)
    for array in (array for array in arrays if array.extent[0]):
        groups[array.path[0]][array.path[-1]] = array
        if not array.is_axis:
            holders[array.path[-1]].append(array.path[0])
    shared = {channel: names for channel, names in holders.items() if names[1:]}
    wanted, long = set(map(key, hints)), [name for name, group in groups.items() if _length(group) > 1]
    if not wanted.isdisjoint(key(array.name) for array in arrays):
        return None
    # Beside one long group, a single value would be taken for a setting and left out.
    chosen = {
        name
        for channel, names in shared.items()
        if key(channel) in wanted or (len(long) == 1 and groups[long[0]].get(channel) and long[0] in names)
        for name in names
    }
    runs = {name: _columns(group, shared) for name, group in groups.items() if name in chosen}
    if not runs or any(array.extent[0] != _length(run) for run in runs.values() for array in run.values()):
        return None
    try:
        columns = [_joined(channel, list(runs.values())) for channel in {c: 0 for run in runs.values() for c in run}]
    except Invalid:
        return None
    if "group" not in map(key, holders):
        columns.append(held(("group",), np.repeat(np.array(list(runs), object), list(map(_length, runs.values())))))
    return columns + [
        Stored(array.path, fault="is not among the groups that hold the same channels")
        for array in arrays
        if array.path[-1] not in runs.get(array.path[0], ())
    ]


def _length(group: Group) -> int:
    return max(array.extent[0] for array in group.values())


def _columns(group: Group, shared: Collection[str]) -> Group:
    """Less the settings: single values beside longer channels, which no other group holds."""
    is_long = _length(group) > 1
    return {name: array for name, array in group.items() if name in shared or array.extent[0] > 1 or not is_long}


def _joined(channel: str, runs: list[Group]) -> Stored:
    units = [run[channel].unit for run in runs if channel in run and run[channel].unit]
    for unit in units:
        convert(1.0, unit, units[0])
    unit = "".join(units[:1])
    return Stored((channel,), (sum(map(_length, runs)),), partial(_load, channel, runs, unit), unit=unit)


def _load(channel: str, runs: list[Group], unit: str) -> np.ndarray:
    """Masked for the groups that lack the channel."""
    loaded = {
        number: convert(run[channel].load(), run[channel].unit, unit)
        for number, run in enumerate(runs)
        if channel in run
    }
    kind = next(iter(loaded.values())).dtype
    pieces = [loaded[at] if at in loaded else np.zeros(_length(run), kind) for at, run in enumerate(runs)]
    is_absent = np.repeat([channel not in run for run in runs], list(map(_length, runs)))
    return np.ma.masked_array(np.concatenate(pieces), is_absent)
