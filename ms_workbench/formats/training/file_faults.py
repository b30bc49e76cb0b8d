"""What a trainer would stumble over in the way that someone's PAGE or ALTO file is written."""

import re
from collections import Counter
from pathlib import Path, PureWindowsPath

from lxml import etree

from ms_workbench.errors import InputError
from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.markup import XSI, Node, Xml
from ms_workbench.formats.names import is_file
from ms_workbench.formats.page import custom, grammar

TRAINERS = ("kraken", "escriptorium", "transkribus", "alto")
"""The profiles whose trainers read such files themselves."""
_WHOLE_POINTS = re.compile(r"-?\d+,-?\d+( -?\d+,-?\d+)*")


def check_validity(xml: Xml, findings: Findings) -> None:
    if xml.namespace != grammar.namespace("2019"):
        findings.fault("", "The file is not PAGE 2019.")
        return
    schema = grammar.schema()
    schema.validate(etree.fromstring(xml.text.encode(errors="replace")))
    for error in schema.error_log:  # type: ignore[attr-defined]
        message = error.message.replace(f"{{{xml.namespace}}}", "")
        findings.fault("", f"Line {error.line} breaks the PAGE schema: {message[:200]}")


def check_markup(xml: Xml, profile: str, findings: Findings) -> None:
    is_alto = xml.root.tag == "alto"
    if profile == "transkribus" and xml.namespace != grammar.namespace("2013"):
        findings.fault("", "The file is not PAGE 2013, so Transkribus stops at the whole folder.")
    if profile == "transkribus" and xml.path.parent.name != "page":
        findings.fault("", "The file does not lie in a folder named page, beside the images.")
    if profile == "alto" and not is_alto:
        findings.fault("", "The file is not ALTO.")
    declared = f'xmlns="{xml.namespace}"' in xml.text and xml.root.get(f"{{{XSI}}}schemaLocation")
    if profile in ("escriptorium", "transkribus") and not declared:
        findings.fault(
            "", "The file needs a default namespace in double quotes, and a schemaLocation."
        )
    attribute = "ID" if is_alto else "id"
    ids = Counter(node.get(attribute, "") for node in xml.root.iterfind(f".//*[@{attribute}]"))
    for name, count in ids.items():
        if count > 1:
            findings.fault(name, f"{count} elements have this id, so all but one may be lost.")
        elif not grammar.is_id(name):
            findings.note(name, "This is not a valid XML id.")
    if is_alto:
        _check_alto(xml.root, findings)
        return
    for node in xml.root.iterfind(".//*[@custom]"):
        _check_custom(node, profile, findings)
    for line in xml.root.iter("TextLine"):
        _check_line(line, profile, findings)


def _check_alto(root: Node, findings: Findings) -> None:
    if (root.findtext(".//MeasurementUnit") or "pixel").strip() != "pixel":
        findings.fault("", "The file does not measure in pixels, so it is refused.")
    reached = set(root.iterfind("Layout/Page/PrintSpace/*/TextLine"))
    for line in root.iter("TextLine"):
        name = line.get("ID", "")
        if line not in reached:
            findings.fault(name, "Its block is not directly in the PrintSpace, so it is skipped.")
        if line.find("Shape/Polygon") is None:
            findings.fault(name, "It has a box but no polygon, so it is dropped.")
        if len(re.split(r"[\s,]+", line.get("BASELINE", "0 0").strip())) == 1:
            findings.fault(name, "Its baseline is a height, not points, so it is dropped.")
        if line.find("String[2]") is not None and line.find("SP") is None:
            findings.fault(name, "It has no SP between its words, so they are run together.")


def _check_custom(node: Node, profile: str, findings: Findings) -> None:
    value, name = node.get("custom", ""), node.get("id", "")
    if not custom.is_strict(value):
        findings.fault(name, "Its custom attribute is not name {key:value;}: the file is skipped.")
    elif profile == "escriptorium" and "structure" in custom.names(value)[:-1]:
        findings.fault(name, "Its structure tag is not last in custom, so its type is misread.")


def _check_line(line: Node, profile: str, findings: Findings) -> None:
    name = line.get("id", "")
    holders = [node.tag for node in line.iterancestors()]
    if holders[:2] != ["TextRegion", "Page"] and profile != "transkribus":
        findings.fault(name, "It lies in a nested region or a table cell, so it is skipped.")
    shapes = line.findall("Coords") + line.findall("Baseline")
    if not all(_WHOLE_POINTS.fullmatch(shape.get("points", "")) for shape in shapes):
        findings.fault(name, "Its points are not whole numbers as x,y x,y, so it is dropped.")
    if len(line.findall("TextEquiv")) > 1:
        findings.fault(name, "It has several readings: the first is taken, or all are joined.")
    text = line.findtext("TextEquiv/Unicode")
    labels = [word.findtext("TextEquiv/Unicode") or "" for word in line.findall("Word")]
    if text is None and any(labels):
        findings.fault(name, "Only its words have text, from which a false line is made.")
    elif profile == "escriptorium" and text and labels and labels != text.split():
        findings.fault(name, "Its words do not make up its text, and eScriptorium takes the words.")


def check_image(xml: Xml, stated: str, size: tuple[int, int], findings: Findings) -> None:
    """`size` is what the file says of its image; 0 x 0 if it measures otherwise."""
    image = _image(xml.path, stated)
    if image is None:
        findings.fault("", f"Its image {stated!r} is not where the file says.")
        return
    try:
        facts = images.image_facts(image)
    except InputError as error:
        findings.fault("", str(error))
        return
    if all(size) and size != facts[:2]:
        findings.fault(
            "",
            f"It describes {size[0]} x {size[1]} pixels, but its image has "
            f"{facts.width} x {facts.height}.",
        )
    if facts.is_ambiguous:
        findings.fault(
            "", "Its image is 16-bit or turned by an EXIF tag; tools read it differently."
        )


def _image(file: Path, stated: str) -> Path | None:
    places = [file.parent / stated]
    if file.parent.name in ("page", "alto"):
        places.append(file.parent.parent / PureWindowsPath(stated).name)
    return next((place for place in places if is_file(place)), None)
