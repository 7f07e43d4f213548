"""What a copy of a workbook lacks, found by comparing the copy's parts with the original's."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

Parts = Mapping[str, bytes]

# By the name of a part. The first pattern that matches gives its kind.
_KINDS = {
    r"xl/media/": "pictures",
    r"xl/charts/chart": "charts",
    r"xl/pivotTables/": "pivot tables",
    r"xl/(slicer|timeline)": "slicers and timelines",
    r"xl/(threadedComments|persons)/": "threaded comments",
    r"xl/(ctrlProps|activeX)/": "buttons and other controls",
    r"xl/embeddings/": "embedded files",
    r"xl/(connections|queryTables/|model/)": "data connections",
    r"xl/(richData/|metadata)": "dynamic arrays, linked data types and pictures in cells",
    r"xl/diagrams/": "SmartArt",
    r"xl/printerSettings/": "the printer's own settings",
    r"xl/vbaProject": "macros",
    r"customXml/": "custom XML data",
    r"docMetadata/": "the sensitivity label",
    r"_xmlsignatures/": "digital signatures",
}
# These are written again under other names, hold nothing that a reader sees, or are judged by their content.
_REWRITTEN = re.compile(
    r"(.*/)?_rels/|docProps/|xl/(calcChain|sharedStrings|comments|drawings/|worksheets/|chartsheets/|charts/|tables/"
    r"|theme/|pivotCache/|externalLinks/)|.*/$"
)
# By what a sheet or a drawing holds.
_CONTENTS = {
    rb"<(?:\w+:)?(?:sp|cxnSp)[ >]": "shapes and text boxes",
    rb"<\w+:sparklineGroup[ >]": "sparklines",
    rb"<x14:conditionalFormatting[ >]": "newer kinds of conditional formatting",
    rb"<x14:dataValidation[ >]": "drop-down lists that refer to another sheet",
    rb"<(?:\w+:)?protectedRange[ >]": "ranges that may be edited on a protected sheet",
    rb"<(?:\w+:)?customSheetView[ >]": "custom views",
    rb"<(?:\w+:)?legacyDrawingHF[ >]": "pictures in headers and footers",
}


def losses(original: Parts, copy: Parts) -> Iterator[str]:
    before, after = _inventory(original), _inventory(copy)
    if lost := list(before - after):
        yield f"The copy could not keep all of these: {'; '.join(lost)}."
    if after["charts"]:
        yield "The charts were written again, and may have lost some of their formatting."
    if any(name.startswith("xl/comments") for name in original):
        yield "Notes on cells keep their words, but not their formatting or size."
    if any(re.search(rb"<(?:\w+:)?f[ >]", content) for name, content in copy.items() if "worksheets/" in name):
        yield "Formulas are kept without their last values. Open and save the copy before you send it, to compute them."


def _inventory(parts: Parts) -> Counter[str]:
    found: Counter[str] = Counter()
    for name, content in parts.items():
        if re.match(r"xl/(worksheets|drawings)/[^/]+\.xml", name):
            found.update({kind: len(re.findall(pattern, content)) for pattern, kind in _CONTENTS.items()})
        elif kind := next((kind for pattern, kind in _KINDS.items() if re.match(pattern, name)), None):
            found[kind] += "_rels/" not in name
        elif not _REWRITTEN.match(name):
            found[f"the part {name}"] += 1
    return found
