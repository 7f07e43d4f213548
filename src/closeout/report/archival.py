"""What PDF/A-3b asks of the bound report as a whole. Each part already keeps to it."""

from xml.sax.saxutils import escape

import pikepdf
from pikepdf import Array, Dictionary, Name

ATTACHED = "results.json"
_METADATA = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/"
 xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:xmp="http://ns.adobe.com/xap/1.0/">
<pdfaid:part>3</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance>
<dc:title><rdf:Alt><rdf:li xml:lang="x-default">{title}</rdf:li></rdf:Alt></dc:title>
<xmp:CreatorTool>Closeout</xmp:CreatorTool>
</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="r"?>"""


def declare(report: pikepdf.Pdf, title: str, part: pikepdf.Pdf) -> None:
    """The colour profile is that of `part`."""
    title = " ".join(title.split())
    report.docinfo[Name.Title], report.docinfo[Name.Creator] = title, "Closeout"
    metadata = _METADATA.format(title=escape(title)).encode()
    report.Root.Metadata = report.make_stream(metadata, Type=Name.Metadata, Subtype=Name.XML)
    report.Root.OutputIntents = report.copy_foreign(part.make_indirect(part.Root.OutputIntents))


def attach(report: pikepdf.Pdf, results: bytes) -> None:
    content = report.make_stream(
        results, Type=Name.EmbeddedFile, Subtype=Name("/application/json"), Params=Dictionary(Size=len(results))
    )
    file = Dictionary(
        Type=Name.Filespec,
        F=ATTACHED,
        UF=ATTACHED,
        Desc="Every verdict and figure of this report, as data",
        AFRelationship=Name.Data,
        EF=Dictionary(F=content, UF=content),
    )
    report.Root.AF = Array([report.make_indirect(file)])
    report.Root.Names = Dictionary(EmbeddedFiles=Dictionary(Names=[ATTACHED, report.Root.AF[0]]))
