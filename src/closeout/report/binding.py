"""Binds the drawn parts into one PDF, and adds what only the whole knows: page numbers, links, bookmarks."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pikepdf
from pikepdf import Array, Dictionary, Name

from closeout.common.visible import visible
from closeout.report.pages import Drawn, Part

# Helvetica is in every PDF reader, and all its digits have one width. In thousandths of the size:
_DIGIT, _WORDS = 556, 4003
_SIZE = 8
_RIGHT_MARGIN, _FOOT = 48.2, 24.3


def bind(parts: Sequence[tuple[Part, Drawn]], title: str, target: Path) -> None:
    report = pikepdf.new()
    # Pages are copied lazily, so their sources stay open until the report is saved.
    sources = [pikepdf.open(io.BytesIO(drawn.pdf)) for _, drawn in parts]
    for source in sources:
        report.pages.extend(source.pages)
    pages, layouts = list(report.pages), [layout for part, drawn in parts for layout in _layouts(part, drawn)]
    anchors = {name: (index, y) for index, layout in enumerate(layouts) for name, y in layout["anchors"].items()}

    def destination(index: int, y: float) -> Array:
        return Array([pages[index].obj, Name.XYZ, 0, y + 12, None])

    font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica, Encoding=Name.WinAnsiEncoding)
    font, save_state = report.make_indirect(font), report.make_stream(b"q\n")
    for index, (page, layout) in enumerate(zip(pages, layouts, strict=True)):
        stamps, links = [], []
        if index:
            digits = len(f"{index + 1}{len(pages)}")
            right = float(page.mediabox[2]) - _RIGHT_MARGIN
            stamps.append(_text(f"Page {index + 1} of {len(pages)}", right, _FOOT, _WORDS + digits * _DIGIT))
        for action, anchor, *box in layout["links"]:
            if anchor not in anchors:
                continue
            links.append(Dictionary(Subtype=Name.Link, Rect=box, Border=[0, 0, 0], Dest=destination(*anchors[anchor])))
            if action == "page":
                number = str(anchors[anchor][0] + 1)
                stamps.append(_text(number, box[2], box[3] - _SIZE - 0.5, len(number) * _DIGIT))
        if links:
            page.obj.Annots = Array([*page.obj.get("/Annots", Array()), *map(report.make_indirect, links)])
        page.add_resource(font, Name.Font, Name.PageNumbers)
        page.contents_add(save_state, prepend=True)
        page.contents_add(report.make_stream(("\nQ\n" + "".join(stamps)).encode()))

    with report.open_outline() as outline:
        trail: list[tuple[int, Any]] = [(0, outline.root)]
        for index, layout in enumerate(layouts):
            for level, label, y in layout["bookmarks"]:
                trail = [entry for entry in trail if entry[0] < level]
                item = pikepdf.OutlineItem(visible(label), destination(index, y))
                trail[-1][1].append(item)
                trail.append((level, item.children))
    report.docinfo[Name.Title], report.docinfo[Name.Creator] = visible(title), "Closeout"
    report.Root.PageMode, report.Root.Lang = Name.UseOutlines, "en"
    report.save(target, deterministic_id=True, min_version="1.7")


def _layouts(part: Part, drawn: Drawn) -> list[dict[str, Any]]:
    if not part.opens:
        return drawn.pages
    (anchor, label), first = part.opens, drawn.pages[0]
    top = max(first["anchors"].values(), default=780)
    opened = {
        "anchors": first["anchors"] | {anchor: top},
        "bookmarks": [[1, label, top], *first["bookmarks"]],
    }
    return [first | opened, *drawn.pages[1:]]


def _text(text: str, right: float, baseline: float, width: int) -> str:
    left = right - width * _SIZE / 1000
    return f"BT 0.15 g /PageNumbers {_SIZE} Tf {left:.2f} {baseline:.2f} Td ({text}) Tj ET\n"
