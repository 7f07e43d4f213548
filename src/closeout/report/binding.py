"""Binds the drawn parts into one PDF, and adds what only the whole knows: page numbers, links, bookmarks."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pikepdf
from pikepdf import Array, Name

from closeout.common.visible import visible
from closeout.report import archival
from closeout.report.pages import Drawn, PageCache, Part
from closeout.report.shared_fonts import Numbering, SharedFonts

# What marks a page number, so that an audit can tell it from the text.
NUMBER_TAG = "PageNumber"
_SIZE = 7.5
_RIGHT_MARGIN, _FOOT = 48.2, 24.3
_PRINTS = 4


def bind(parts: Sequence[tuple[Part, Drawn]], title: str, results: bytes, cache: PageCache, target: Path) -> None:
    report = pikepdf.new()
    fonts = SharedFonts(report, cache)
    # Streams are copied lazily, so their sources stay open until the report is saved.
    sources = [pikepdf.open(io.BytesIO(drawn.pdf)) for _, drawn in parts]
    archival.declare(report, visible(title), sources[0])
    archival.attach(report, results)
    pages = [
        page
        for source, (_, drawn) in zip(sources, parts, strict=True)
        for page in _copied_pages(report, source, drawn, fonts)
    ]
    report.Root.Pages.Kids, report.Root.Pages.Count = Array(pages), len(pages)
    layouts = [layout for part, drawn in parts for layout in _layouts(part, drawn)]
    _link_and_number(report, pages, layouts, fonts.numbering())
    _bookmark(report, pages, layouts)
    fonts.embed()
    report.Root.PageMode, report.Root.Lang = Name.UseOutlines, "en"
    report.save(
        target,
        deterministic_id=True,
        min_version="1.7",
        fix_metadata_version=False,
        object_stream_mode=pikepdf.ObjectStreamMode.generate,
    )


def _copied_pages(report: pikepdf.Pdf, source: pikepdf.Pdf, drawn: Drawn, fonts: SharedFonts) -> list[pikepdf.Object]:
    """All of a part's pages and figures have one list of fonts, and one of colour spaces."""
    originals = [page.obj for page in source.pages]
    resources, shared = originals[0].Resources, {}
    for name, use in drawn.layout.fonts.items():
        shared[f"/{name}"] = fonts.instead_of(resources.Font[f"/{name}"], use)
        del resources.Font[f"/{name}"]
    del resources.ColorSpace["/srgb"]
    # One by one, `report.pages` would take a time that grows with the square of their number.
    pages = [report.copy_foreign(page) for page in originals]
    for name, font in shared.items():
        pages[0].Resources.Font[name] = font
    for page in pages:
        page.Parent = report.Root.Pages
    return pages


def _layouts(part: Part, drawn: Drawn) -> list[dict[str, Any]]:
    if not part.opens:
        return drawn.layout.pages
    (anchor, label), (first, *rest) = part.opens, drawn.layout.pages
    top = max(first["anchors"].values(), default=780)
    opened = {"anchors": first["anchors"] | {anchor: top}, "bookmarks": [[1, label, top], *first["bookmarks"]]}
    return [first | opened, *rest]


def _destination(page: pikepdf.Object, y: float) -> Array:
    return Array([page, Name.XYZ, 0, y + 12, None])


def _link_and_number(
    report: pikepdf.Pdf, pages: list[pikepdf.Object], layouts: list[dict[str, Any]], numbering: Numbering | None
) -> None:
    anchors = {name: (index, y) for index, layout in enumerate(layouts) for name, y in layout["anchors"].items()}
    save_state, link = (
        report.make_stream(b"q\n"),
        f"<</Subtype/Link/Border[0 0 0]/F {_PRINTS}/Rect[%.2f %.2f %.2f %.2f]>>",
    )
    for index, (page, layout) in enumerate(zip(pages, layouts, strict=True)):
        right, links = float(page.MediaBox[2]) - _RIGHT_MARGIN, []
        stamps = [(f"Page {index + 1} of {len(pages)}", right, _FOOT)] if index else []
        for action, anchor, *box in layout["links"]:
            if anchor in anchors:
                target, y = anchors[anchor]
                links.append(report.make_indirect(pikepdf.Object.parse((link % tuple(box)).encode())))
                links[-1].Dest = _destination(pages[target], y)
                if action == "page":
                    stamps.append((str(target + 1), box[2], box[3] - _SIZE - 1))
        if links:
            page.Annots = Array([*page.get("/Annots", Array()), *links])
        if numbering:
            page.Resources.Font.PageNumbers = numbering.font
            numbers = "\nQ\n" + "".join(_stamp(numbering, *stamp) for stamp in stamps)
            page.Contents = Array([save_state, page.Contents, report.make_stream(numbers.encode())])


def _stamp(numbering: Numbering, text: str, right: float, baseline: float) -> str:
    place = f"{right - numbering.width(text) * _SIZE:.2f} {baseline:.2f}"
    shown = f"0.15 0.15 0.15 rg /PageNumbers {_SIZE} Tf {place} Td <{numbering.encoded(text)}> Tj"
    return f"/{NUMBER_TAG} BMC BT {shown} ET EMC\n"


def _bookmark(report: pikepdf.Pdf, pages: list[pikepdf.Object], layouts: list[dict[str, Any]]) -> None:
    with report.open_outline() as outline:
        trail: list[tuple[int, Any]] = [(0, outline.root)]
        for page, layout in zip(pages, layouts, strict=True):
            for level, label, y in layout["bookmarks"]:
                trail = [entry for entry in trail if entry[0] < level]
                item = pikepdf.OutlineItem(visible(label), _destination(page, y))
                trail[-1][1].append(item)
                trail.append((level, item.children))
