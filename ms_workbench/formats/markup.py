"""The one way in for XML and other text files, and the one way out for XML."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from ms_workbench.errors import InputError
from ms_workbench.formats import limits

Node = etree._Element
XSI = "http://www.w3.org/2001/XMLSchema-instance"

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TOO_DEEP = etree.XPath("boolean(" + "/*" * (limits.XML_DEPTH + 1) + ")")


class Malformed(Exception):
    """A fault inside a file. Whoever knows the file's name turns it into an InputError."""

    def __init__(self, node: Node, cause: str) -> None:
        super().__init__(f"line {node.sourceline}: {cause}" if node.sourceline else cause)


class Xml(NamedTuple):
    """A parsed XML file."""

    path: Path
    root: Node
    """Elements of the root's own namespace have bare names, whatever its version or prefix."""
    namespace: str
    text: str


def read_xml(path: Path) -> Xml:
    return parse_xml(read_document(path), path)


def parse_xml(content: bytes, path: Path, address: str = "") -> Xml:
    """For a document from the web, errors name its address."""
    name = address or path
    text = decoded(content, str(name))
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    parser = etree.XMLParser(
        resolve_entities=False, remove_comments=True, remove_pis=True, huge_tree=True
    )
    too_deep = f"{name} nests its elements more than {limits.XML_DEPTH} deep, which is the limit."
    if re.search(r"<!ENTITY\s", text):
        raise InputError(f"{name} declares XML entities, which are not resolved. Write them out.")
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        if "depth" in error.msg:
            raise InputError(too_deep) from error
        cause = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
        raise InputError(f"{name} is broken at line {error.lineno}: {cause}.") from error
    if _TOO_DEEP(root):
        raise InputError(too_deep)
    for entity in root.iter(etree.Entity):
        raise InputError(f"{name} uses the XML entity {entity.text}, which is not resolved.")
    return Xml(path, root, strip_namespace(root), text)


def strip_namespace(root: Node) -> str:
    """Give bare names to the elements of the root's own namespace, and return that."""
    namespace = root.tag[1:].rpartition("}")[0]
    for node in root.iter(f"{{{namespace}}}*"):
        node.tag = node.tag.rpartition("}")[2]
    etree.cleanup_namespaces(root)
    return namespace


def read_document(path: Path) -> bytes:
    try:
        if path.stat().st_size > limits.DOCUMENT_BYTES:
            raise InputError(f"{path} is larger than the limit of {limits.DOCUMENT_BYTES:,} bytes.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def decoded(content: bytes, name: str) -> str:
    """What the bytes show outranks the XML declaration, which editors leave stale on saving."""
    declared = _ENCODING.match(content)
    encoding = declared[1].decode() if declared else "UTF-8"
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "UTF-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "UTF-16"
    elif 0 in content[:2]:
        encoding = "UTF-16-LE" if content[0] else "UTF-16-BE"
    elif encoding.upper().startswith(("UTF-16", "UTF-32")):
        encoding = "UTF-8"
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name} is broken at line {line}: its text is not in {encoding}. Save it as UTF-8."
        ) from error
    except (LookupError, UnicodeError) as error:
        raise InputError(f"{name} declares the unknown encoding {encoding}.") from error


def xml_text(text: str) -> str:
    """Without the characters that XML cannot hold. Those that part words become spaces."""
    return _NOT_XML.sub(lambda found: " " if found[0].isspace() else "", text)


def attributes(node: Node) -> dict[str, str]:
    return {str(name): str(value) for name, value in node.items()}


def fragment(node: Node) -> str:
    return etree.tostring(node, encoding="unicode", with_tail=False)


def detach(node: Node) -> None:
    if (parent := node.getparent()) is not None:
        parent.remove(node)


def child(node: Node, name: str) -> Node:
    """The first child of that name, made if there is none."""
    found = node.find(name)
    return etree.SubElement(node, name) if found is None else found


def serialised(root: Node, namespace: str, schema: str) -> bytes:
    """With a default namespace and a schemaLocation, without which some tools refuse a file."""
    top = etree.Element(root.tag, {"xmlns": namespace, **attributes(root)}, nsmap={"xsi": XSI})
    top.set(f"{{{XSI}}}schemaLocation", f"{namespace} {schema}")
    top.extend(list(root))
    body = etree.tostring(top, encoding="UTF-8", pretty_print=True)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + body
