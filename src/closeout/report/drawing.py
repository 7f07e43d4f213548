"""WeasyPrint: one part to one PDF. Importing this module loads Pango."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import weasyprint
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import FatalURLFetchingError, URLFetcher

from closeout.common.errors import InputError, Place, Problem
from closeout.common.visible import all_visible
from closeout.report.diagram import diagram_url
from closeout.report.html import Templates
from closeout.report.pages import Part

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
            file = Path(url2pathname(path))
            inside = scheme == "file" and not host and any(file.is_relative_to(f) for f in self.folders)
            if not (inside and ".." not in file.parts and file.is_file()):
                raise FatalURLFetchingError(url)
        return super().fetch(url, headers)


def _figure_url(chart: dict[str, Any]) -> str:
    # Many parts have no figure, and need not wait for Matplotlib.
    from closeout.report.figures import figure_url

    return figure_url(all_visible(chart))


class Press:
    def __init__(self, own_templates: Path | None) -> None:
        self.templates = Templates(own_templates, figure_url=_figure_url, diagram_url=diagram_url)
        self._fetcher = _TemplateFilesOnly(self.templates.folders)
        self._fonts = FontConfiguration()
        self._sheets: dict[str, list[Any]] = {}

    def draw(self, part: Part) -> tuple[bytes, list[dict[str, Any]]]:
        base = self.templates.folders[0].as_uri() + "/"
        try:
            for context in part.attempts():
                source = self.templates.render(part.template, context)
                html = weasyprint.HTML(string=source, base_url=base, url_fetcher=self._fetcher)
                document = html.render(self._fonts, stylesheets=self._stylesheets(context["project"]["paper"]))
                if len(document.pages) <= part.most_pages:
                    break
            pages = [_take_layout(page) for page in document.pages]
            return document.write_pdf(pdf_tags=part.tagged), pages
        except FatalURLFetchingError as refused:
            cause = f"a template asks for '{str(refused).removeprefix(base)}', which is not a file in templates/"
            remedy = "Rendering fetches nothing. Put a copy in templates/, and name it by a relative path."
            raise InputError(Problem(Place("templates"), cause, remedy)) from None

    def _stylesheets(self, paper: str) -> list[Any]:
        if paper not in self._sheets:
            size = f"@page {{ size: {paper} }} @page wide {{ size: {paper} landscape }}"
            self._sheets[paper] = [weasyprint.CSS(string=size)] + [
                weasyprint.CSS(filename=path, url_fetcher=self._fetcher, font_config=self._fonts)
                for name in ("report.css", "custom.css")
                if (path := self.templates.find(name))
            ]
        return self._sheets[paper]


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
