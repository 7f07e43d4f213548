"""A reliability block diagram as SVG."""

import base64
from dataclasses import dataclass
from typing import Any

from closeout.common import display
from closeout.report.figures.lettering import SIZE, width_of, write

_HEIGHT, _GAP, _LEAD = 15, 5, 10
_MOST_BLOCKS, _MOST_IN_A_GATE, _MOST_DEPTH = 48, 8, 8
_WIDEST = 490


@dataclass(frozen=True)
class _Box:
    """A drawing that is entered and left at half its height."""

    width: float
    height: float
    svg: str

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x} {y})">{self.svg}</g>'


def diagram_url(structure: Any) -> str:
    """A large diagram is drawn down to the depth that fits."""
    depth = next(depth for depth in range(_MOST_DEPTH, 0, -1) if _drawn_blocks(structure, depth) <= _MOST_BLOCKS)
    box = _series([_draw(structure, depth)])
    scale = min(1.0, _WIDEST / box.width, 600 / box.height)
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{box.width * scale}pt" height="{(box.height + 2) * scale}pt" '
        f'viewBox="0 -1 {box.width} {box.height + 2}" font-family="DejaVu Sans" font-size="{SIZE}">{box.svg}</svg>'
    )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _drawn_blocks(part: Any, depth: int) -> int:
    if isinstance(part, str) or not depth:
        return 1
    return sum(_drawn_blocks(inner, depth - 1) for inner in part["parts"][:_MOST_IN_A_GATE])


def _draw(part: Any, depth: int) -> _Box:
    if isinstance(part, str):
        return _block(part)
    parts, needed = part["parts"], part["needed"]
    if not depth:
        return _block(f"{needed} of {len(parts)} parts", dashed=True)
    shown = parts if len(parts) <= _MOST_IN_A_GATE else parts[: _MOST_IN_A_GATE - 1]
    boxes = [_draw(inner, depth - 1) for inner in shown]
    boxes += [_block(f"{len(parts) - len(shown)} more", dashed=True)] if len(shown) < len(parts) else []
    if needed == len(parts):
        return _series(boxes)
    return (
        _parallel(boxes) if needed == 1 else _series([_parallel(boxes), _block(f"{needed} of {len(parts)}", radius=7)])
    )


def _block(name: str, dashed: bool = False, radius: int = 0) -> _Box:
    label = display.label(name, 24)
    width, dashes = 14 + round(width_of(label)), ' stroke-dasharray="2 2"' if dashed else ""
    return _Box(
        width,
        _HEIGHT,
        f'<rect width="{width}" height="{_HEIGHT}" rx="{radius}" fill="{"white" if radius else "#e6ecf3"}" '
        f'stroke="#1b3a5c" stroke-width="0.7"{dashes}/>{write(label, (width - width_of(label)) / 2, 10)}',
    )


def _wire(path: str) -> str:
    return f'<path d="{path}" fill="none" stroke="black" stroke-width="0.7"/>'


def _series(boxes: list[_Box]) -> _Box:
    height, x = max(box.height for box in boxes), 0.0
    pieces = []
    for box in boxes:
        pieces += [_wire(f"M{x} {height / 2}h{_LEAD}"), box.at(x + _LEAD, (height - box.height) / 2)]
        x += _LEAD + box.width
    return _Box(x + _LEAD, height, "".join(pieces) + _wire(f"M{x} {height / 2}h{_LEAD}"))


def _parallel(boxes: list[_Box]) -> _Box:
    width = max(box.width for box in boxes) + 2 * _LEAD
    height, y = sum(box.height + _GAP for box in boxes) - _GAP, 0.0
    pieces = []
    for box in boxes:
        lead, middle = (width - box.width) / 2, y + box.height / 2
        pieces += [_wire(f"M0 {height / 2}V{middle}h{lead}M{width} {height / 2}V{middle}h{-lead}"), box.at(lead, y)]
        y += box.height + _GAP
    return _Box(width, height, "".join(pieces))
