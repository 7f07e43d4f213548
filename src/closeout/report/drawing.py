"""WeasyPrint: one part to one PDF. Importing this module loads Pango."""

from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import weasyprint
from weasyprint.urls import FatalURLFetchingError, URLFetcher

from closeout.common.errors import InputError, Place, Problem
from closeout.common.visible import all_visible
from closeout.report.diagram import diagram_url
from closeout.report.figures import figure_url
from closeout.report.font_use import FontKeeper
from closeout.report.fonts import font_configuration
from closeout.report.html import Templates
from closeout.report.pages import SHEETS, Layout, Part
from closeout.report.undrawn import spelt_out

# Templates link across parts as closeout:link/ANCHOR, and ask for its page number as closeout:page/ANCHOR.
_SCHEME = "closeout:"
_POINTS_PER_PIXEL = 0.75


class _TemplateFilesOnly(URLFetcher):  # type: ignore[misc]
    """No network, and no file outside the hashed template folders, so a page cannot go stale unseen."""

    def __init__(self, folders: list[Path]) -> None:
        super().__init__(allowed_protocols=("data", "file"), allow_redirects=False, fail_on_errors=False)
        self.folders = folders

    def fetch(self, url: str, headers: Any = None) -> Any:
        if not url.startswith("data:"):
            scheme, host, path, *_ = urlsplit(url)
            if host and scheme == "file":
                # A project on a Windows network share. urllib opens one only with its server in the path.
                url, path = f"file:////{host}{path}", f"//{host}{path}"
            file = Path(url2pathname(path))
            inside = scheme == "file" and any(file.is_relative_to(f) for f in self.folders)
            if not (inside and ".." not in file.parts and file.is_file()):
                raise FatalURLFetchingError(url)
        return super().fetch(url, headers)


def _figure_url(chart: dict[str, Any]) -> str:
    return figure_url(all_visible(chart))


class Press:
    def __init__(self, own_templates: Path | None) -> None:
        self.templates = Templates(own_templates, figure_url=_figure_url, diagram_url=diagram_url)
        self._fetcher = _TemplateFilesOnly(self.templates.folders)
        self._sheets: dict[tuple[str, str], list[Any]] = {}

    @cached_property
    def _fonts(self) -> Any:
        # Not until it is needed: Pango starts threads, which a fork would lose.
        return font_configuration()

    def warm_up(self) -> None:
        """Loads the fonts and the style sheets, which takes as long as drawing a few pages."""
        html = weasyprint.HTML(string="<h1>A</h1><p>B <i>C</i> <code>D</code>", url_fetcher=self._fetcher)
        html.render(self._fonts, stylesheets=self._stylesheets("A4", "")).write_pdf()

    def draw(self, part: Part, fonts: FontKeeper) -> tuple[bytes, Layout]:
        base = self.templates.folders[0].as_uri() + "/"
        try:
            document, pdf, pages = self._written(part, base, "")
            if undrawn := "".join(sorted({chr(code) for font in document.fonts.values() for code in font.missing})):
                document, pdf, pages = self._written(part, base, undrawn)
        except FatalURLFetchingError as refused:
            cause = f"a template asks for '{str(refused).removeprefix(base)}', which is not a file in templates/"
            remedy = "Rendering fetches nothing. Put a copy in templates/, and name it by a relative path."
            raise InputError(Problem(Place("templates"), cause, remedy)) from None
        return pdf, Layout(pages, {} if part.tagged else fonts.uses(document), undrawn)

    def _written(self, part: Part, base: str, undrawn: str) -> tuple[Any, bytes, list[dict[str, Any]]]:
        for context in part.attempts():
            source = spelt_out(self.templates.render(part.template, context), undrawn)
            html = weasyprint.HTML(string=source, base_url=base, url_fetcher=self._fetcher)
            sheets = self._stylesheets(context["project"]["paper"], part.sheet)
            document = html.render(self._fonts, stylesheets=sheets, output_intent="srgb")
            spilt = any("end-of-first-page" in page.anchors for page in document.pages[1:])
            if len(document.pages) <= part.most_pages and not spilt:
                break
        pages = [_take_layout(page) for page in document.pages]
        pdf = document.write_pdf(finisher=_drop_empty_lists, pdf_variant="pdf/a-3b", pdf_tags=part.tagged)
        return document, pdf, pages

    def _stylesheets(self, paper: str, own: str) -> list[Any]:
        if (paper, own) not in self._sheets:
            size = f"@page {{ size: {paper} }} @page wide {{ size: {paper} landscape }}"
            self._sheets[paper, own] = [weasyprint.CSS(string=size)] + [
                weasyprint.CSS(filename=path, url_fetcher=self._fetcher, font_config=self._fonts)
                for name in (*SHEETS[:-1], own, SHEETS[-1])
                if (path := self.templates.find(name))
            ]
        return self._sheets[paper, own]


def _drop_empty_lists(_: Any, pdf: Any) -> None:
    """A cautious validator gives no verdict on a file that may hold patterns or shadings."""
    for resources in (own for own in pdf.objects if isinstance(own, dict)):
        for kind in ("Pattern", "Shading"):
            if resources.get(kind) == {}:
                del resources[kind]


def _take_layout(page: Any) -> dict[str, Any]:
    """Lifts out our links, which would lead nowhere in a part that stands alone. Positions are PDF points."""

    def up(y: float) -> float:
        return round(float(page.height - y) * _POINTS_PER_PIXEL, 2)

    ours = [link for link in page.links if link[0] == "external" and link[1].startswith(_SCHEME)]
    page.links = [link for link in page.links if not (link[0] == "external" and link[1].startswith(_SCHEME))]
    return {
        "anchors": {name: up(position[1]) for name, position in page.anchors.items()},
        "bookmarks": [[level, label, up(position[1])] for level, label, position, _ in page.bookmarks],
        "links": [
            [
                *target.removeprefix(_SCHEME).partition("/")[::2],
                left * _POINTS_PER_PIXEL,
                up(bottom),
                right * _POINTS_PER_PIXEL,
                up(top),
            ]
            for _, target, (left, top, right, bottom), _ in ours
        ],
    }
