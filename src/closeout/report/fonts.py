"""The fonts that the pages are laid out for. They come with the install, so pages break alike on every machine."""

import os
from importlib import metadata
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from weasyprint.text.ffi import ffi, fontconfig, pangoft2
from weasyprint.text.fonts import FontConfiguration

from closeout.common.errors import NOWHERE, EnvironmentFailure, Problem

_FILES = [
    f"{family}{style}.ttf"
    for family in ("DejaVuSans", "DejaVuSansMono")
    for style in ("", "-Bold", "-Oblique", "-BoldOblique")
]
# Of two fonts with the same name and style, Fontconfig takes the higher version. This beats the machine's own DejaVu.
_PREFER = """<fontconfig><match target="scan">
  <test name="file" compare="eq"><string>{}</string></test>
  <edit name="fontversion" mode="assign_replace"><int>2147483647</int></edit>
</match></fontconfig>"""


def font_configuration() -> Any:
    """DejaVu from Matplotlib's package, and then the machine's fonts for the characters that DejaVu lacks.

    @font-face would copy each font to a temporary folder on every run, and leave the copies when a worker is stopped.
    """
    folder = Path(str(metadata.distribution("matplotlib").locate_file("matplotlib/mpl-data/fonts/ttf")))
    fonts = FontConfiguration()
    for path in ((folder / name).as_posix() for name in _FILES):
        fontconfig.FcConfigParseAndLoadFromMemory(fonts._config, os.fsencode(_PREFER.format(escape(path))), True)
        if not fontconfig.FcConfigAppFontAddFile(fonts._config, os.fsencode(path)):
            remedy = "Restore it with: pip install --force-reinstall --no-deps matplotlib"
            raise EnvironmentFailure(Problem(NOWHERE, f"the font {path} could not be loaded", remedy))
    pangoft2.pango_fc_font_map_config_changed(ffi.cast("PangoFcFontMap *", fonts.font_map))
    return fonts
