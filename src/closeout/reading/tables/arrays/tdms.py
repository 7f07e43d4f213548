"""National Instruments' TDMS files, through npTDMS."""

import logging
import struct
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from closeout.model.units import FileUnit, is_unit
from closeout.reading.tables.arrays.stored import Container, Stored, text_of
from closeout.reading.tables.header import key

_UNITS = ("unit_string", "ni_unitdescription", "unit", "units")
# LabVIEW counts from 1904, so a start time this early is a relative one, or was never set.
_EARLIEST = np.datetime64("1971-01-01")
_SECOND = np.timedelta64(1, "s")
# The position of a channel's value, and the start time that the file states for that value.
Start = tuple[int, np.datetime64]
_LEAD_IN, _BIG_ENDIAN = 28, 1 << 6


class Axis(NamedTuple):
    """What a waveform's values are spaced along."""

    name: str
    unit: str
    offset: float
    step: float
    length: int
    starts: tuple[Start, ...]

    def values(self) -> np.ndarray:
        values, pauses, delay = self.offset + self.step * np.arange(self.length), np.zeros(self.length), 0.0
        for position, start in self.starts[1:] if self.unit == "s" else ():
            late = (start - self.starts[0][1]) / _SECOND - self.step * (position - self.starts[0][0]) - delay
            # Less than a step is the jitter of the computer's clock.
            if abs(late) > self.step and position < self.length:
                pauses[position], delay = late, delay + late
        return values + np.cumsum(pauses) if pauses.any() else values

    def stamps(self) -> np.ndarray:
        position, start = self.starts[0]
        return np.asarray(start + np.rint(1e6 * (self.values() - self.step * position)).astype("timedelta64[us]"))


def channels(container: Container) -> Iterator[Stored]:
    _require_whole(container)
    with _document(container) as document:
        starts = _start_times(container)
        for group in document.groups():
            for channel in group.channels():
                if len(channel) > container.size:
                    raise ValueError("it holds fewer values than it states")
                path, unit = (group.name, channel.name), _unit(channel.properties)
                yield Stored(path, (len(channel),), partial(_load, container, *path), unit=unit)
            yield from _axes(group.name, group.channels(), starts)


def _unit(properties: Mapping[str, Any]) -> str:
    stated = {name.casefold(): text_of(value) for name, value in properties.items()}
    other = next(filter(None, map(stated.get, _UNITS)), "")
    return text_of(properties.get("unit_string")) or (other and FileUnit.inferred(other, not is_unit(other)))


def _start_times(container: Container) -> dict[str, list[Start]]:
    """By channel. npTDMS keeps only the last value of a property, so each segment's is noted as it is read."""
    from nptdms.reader import TdmsReader

    starts: dict[str, list[Start]] = defaultdict(list)
    with container.opened() as stream:
        reader, counts = TdmsReader(stream), dict[str, int]()
        update = reader._update_object_properties

        def note(properties: Any, *more: Any) -> None:
            for path, pairs in (properties or {}).items():
                start = dict(pairs).get("wf_start_time")
                if start is not None and hasattr(start, "as_datetime64"):
                    moment = start.as_datetime64()
                    # Some programs write the first start time again with every segment.
                    if not starts[path] or starts[path][-1][1] != moment:
                        starts[path].append((counts.get(path, 0), moment))
            update(properties, *more)
            counts.update((path, stored.num_values) for path, stored in reader.object_metadata.items())

        reader._update_object_properties = note
        reader.read_metadata()
    return starts


def _axes(group: str, members: Sequence[Any], starts: Mapping[str, list[Start]]) -> Iterator[Stored]:
    """One for the group where its channels share it, and otherwise one for each waveform."""
    axes = {own.name: _axis(own, starts.get(own.path, [])) for own in members if len(own) > 1}
    shared = len(set(axes.values())) == 1
    taken = {key(own.name) for own in members}
    for channel, axis in list(axes.items())[: 1 if shared else None]:
        if axis:
            name = f"waveform {axis.name}" if key(axis.name) in taken else axis.name
            yield Stored(
                (group, name if shared else f"{channel}.{axis.name}"),
                (axis.length,),
                axis.values,
                unit=axis.unit,
                is_axis=True,
            )
            if (
                shared
                and axis.unit == "s"
                and axis.starts
                and axis.starts[0][1] > _EARLIEST
                and "timestamp" not in taken
            ):
                yield Stored((group, "timestamp"), (axis.length,), axis.stamps, is_axis=True)


def _axis(channel: Any, starts: list[Start]) -> Axis | None:
    stated = channel.properties
    if not stated.get("wf_increment"):
        return None
    name = text_of(stated.get("wf_xname")) or "time"
    unit = text_of(stated.get("wf_xunit_string")) or "s" * (key(name) == "time")
    offset, step = float(stated.get("wf_start_offset", 0)), float(stated["wf_increment"])
    return Axis(name, unit, offset, step, len(channel), tuple(starts))


def _load(container: Container, group: str, channel: str) -> np.ndarray:
    with _document(container) as document:
        return document[group][channel][:]


@contextmanager
def _document(container: Container) -> Iterator[Any]:
    """npTDMS only logs that it dropped values, or left them unscaled. Here that is an error."""
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    def refuse(record: logging.LogRecord) -> bool:
        # Text in a code page changes no value.
        if record.levelno >= logging.WARNING and "decoding string" not in record.getMessage():
            raise ValueError(record.getMessage())
        return False

    log_manager.console_handler.addFilter(refuse)
    try:
        # Given a stream, it looks for no index file beside this one.
        with container.opened() as stream, TdmsFile.open(stream) as document:
            yield document
    finally:
        log_manager.console_handler.removeFilter(refuse)


def _require_whole(container: Container) -> None:
    """The segments must end where the file does. npTDMS would give the part that is there."""
    at = 0
    with container.opened() as stream:
        while at + _LEAD_IN <= container.size:
            stream.seek(at)
            lead_in = stream.read(_LEAD_IN)
            at += _LEAD_IN + struct.unpack_from(">Q" if lead_in[4] & _BIG_ENDIAN else "<Q", lead_in, 12)[0]
    if at != container.size:
        raise ValueError("its last segment is incomplete")
