"""From bytes to text. A code page is worked out only where the bytes cannot be Unicode."""

import codecs
import re

from closeout.common.errors import Invalid

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ["cp1251", "cp1250", "cp1253", "cp1255", "cp1256", "cp932", "cp936", "cp949", "cp950"]
# Any code page decodes most bytes, so the text must also read like a language.
_LEAST_COHERENCE = 0.1
_NAME_IT = (
    "Save the file as UTF-8, or name its encoding: 'encoding: cp1252' for a table, '# encoding: cp1252' atop YAML."
)


class Undecodable(Invalid):
    def __init__(self, cause: str, line: int) -> None:
        super().__init__(cause, _NAME_IT)
        self.line = line


def unicode_form(start: bytes) -> str | None:
    """The encoding that a file's first bytes prove."""
    if marked := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return marked
    for name, zeros, others in (
        ("utf-16-le", start[1:200:2], start[:200:2]),
        ("utf-16-be", start[:200:2], start[1:200:2]),
    ):
        if zeros.count(0) > len(zeros) / 4 and others.count(0) < zeros.count(0) / 4:
            return name
    return None


def glimpse(start: bytes) -> str:
    """Enough of a decoding to find ASCII words in a file's first bytes."""
    return start.decode(unicode_form(start[:200]) or "latin-1", "replace")


def decode(data: bytes, declared: str | None = None) -> tuple[str, str]:
    """The text, and the name of the encoding that gave it."""
    encoding = unicode_form(data[:200]) or declared
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff"), (encoding or "utf-8").removesuffix("-sig")
    except LookupError:
        raise Undecodable(f"'{encoding}' is not an encoding", 0) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            raise Undecodable(f"this is not {encoding.removesuffix('-sig')} text", line) from None
    lenient = data.decode("utf-8", "replace")
    lost = lenient.count("\ufffd")
    if b"\0" in data or len(re.findall(r"[^\x00-\x7f]", lenient)) - lost >= lost:
        raise Undecodable("this is not text" if b"\0" in data else "UTF-8 is mixed with another encoding here", line)
    if not (encoding := _code_page(data)):
        raise Undecodable("this is not UTF-8, and its code page cannot be told", line)
    return data.decode(encoding), encoding


def _code_page(data: bytes) -> str | None:
    """Western text has accents among plain letters; other scripts have whole words of high bytes."""
    words = re.findall(rb"[\x80-\xff]+", data)
    # Read as Western, Central European letters turn into signs in the middle of words.
    central = re.search(rb"[a-z][\xb9\xb3\xbf\xbe\x9f][a-z]|[\x8d\x8f\x9d]", data)
    if sum(len(word) for word in words if len(word) > 3) * 2 < sum(map(len, words)) and not central:
        return None if re.search(rb"[\x81\x90]", data) else "cp1252"
    import charset_normalizer

    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())
    best = charset_normalizer.from_bytes(
        sample, cp_isolation=["cp1250"] if central and max(map(len, words)) < 5 else _CODE_PAGES
    ).best()
    try:
        return (
            best.encoding
            if best and (best.coherence >= _LEAST_COHERENCE or central) and data.decode(best.encoding)
            else None
        )
    except UnicodeError:
        return None
