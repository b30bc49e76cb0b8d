"""What PAGE 2019 allows, read from its schema, and making any tree keep to that."""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from ms_workbench.formats.markup import Node, attributes, child, detach, fragment

SCHEMA = Path(__file__).parent / "schema" / "pagecontent-2019-07-15.xsd"
_XS = "{http://www.w3.org/2001/XMLSchema}"
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_FILLED_ON_EXPORT = ("PcGts", "Metadata", "Page")


class Slot(NamedTuple):
    """A place in an element's sequence of children."""

    names: tuple[str, ...]
    least: int
    most: float


@dataclass
class ElementRule:
    """What the PAGE schema allows in one type of element."""

    slots: list[Slot] = field(default_factory=list)
    ranks: dict[str, int] = field(default_factory=dict)
    attributes: dict[str, str] = field(default_factory=dict)
    """Each attribute's probe: an element of the same type, by which libxml2 can judge a value."""
    required: set[str] = field(default_factory=set)
    text: str = ""
    """The probe of an element that holds text."""


@cache
def _grammar() -> tuple[dict[str, ElementRule], etree.XMLSchema]:
    schema = etree.fromstring(SCHEMA.read_bytes())
    types = {f"pc:{node.get('name')}": node for node in schema.findall(f"{_XS}complexType")}
    declared = {node.get("name", ""): node for node in schema.iter(f"{_XS}element")}

    def probe(declaration: Node) -> str:
        name = f"probe{len(schema)}"
        element = etree.SubElement(schema, f"{_XS}element", name=name)
        if kind := declaration.get("type"):
            element.set("type", kind)
        element.extend(map(copy.deepcopy, declaration.findall(f"{_XS}simpleType")))
        return name

    def extend(rule: ElementRule, kind: Node) -> None:
        for extension in kind.iter(f"{_XS}extension"):
            extend(rule, types[extension.get("base", "")])
        rule.slots += _slots(kind)
        for attribute in kind.iter(f"{_XS}attribute"):
            rule.attributes[attribute.get("name", "")] = probe(attribute)
            if attribute.get("use") == "required":
                rule.required.add(attribute.get("name", ""))

    rules = {name: ElementRule() for name in declared}
    for name, rule in rules.items():
        if (kind := declared[name].get("type")) in types:
            extend(rule, types[kind])
        else:
            rule.text = probe(declared[name])
        rule.ranks = {name: rank for rank, slot in enumerate(rule.slots) for name in slot.names}
    return rules, etree.XMLSchema(schema)


def _slots(node: Node, repeats: bool = False) -> Iterator[Slot]:
    for part in node:
        endless = repeats or part.get("maxOccurs") == "unbounded"
        if part.tag in (f"{_XS}element", f"{_XS}choice"):
            names = tuple(element.get("name", "") for element in part.iter(f"{_XS}element"))
            yield Slot(names, int(part.get("minOccurs", 1)), float("inf") if endless else 1)
        else:
            yield from _slots(part, endless)


def schema() -> etree.XMLSchema:
    return _grammar()[1]


def rules() -> dict[str, ElementRule]:
    return _grammar()[0]


def is_region(name: str) -> bool:
    return name.endswith("Region") and name in rules()


def namespace(version: str) -> str:
    return f"http://schema.primaresearch.org/PAGE/gts/pagecontent/{version}-07-15"


@lru_cache(maxsize=4096)
def _fits(probe: str, value: str) -> bool:
    element = etree.Element(f"{{{namespace('2019')}}}{probe}")
    element.text = value
    return schema().validate(element)


def allows(name: str, attribute: str, value: str) -> bool:
    probe = rules()[name].attributes.get(attribute)
    return probe is not None and _fits(probe, value)


def arrange(node: Node) -> None:
    """Put the children in the schema's order."""
    ranks = rules()[node.tag].ranks
    node[:] = sorted(node, key=lambda part: ranks[part.tag])


def keep(node: Node, name: str, value: str) -> None:
    """Hold something that has no place in the schema."""
    etree.SubElement(child(node, "UserDefined"), "UserAttribute", name=f"kept:{name}", value=value)


def conform(node: Node) -> list[tuple[str, str]]:
    """Move whatever the schema forbids into the nearest `UserDefined`, so that nothing is lost.

    Returns what found no place at or below this node. Points and ids are left to the caller.
    """
    rule, homeless = rules()[node.tag], []
    for name, value in attributes(node).items():
        free = name in ("points", "id", "custom") and name in rule.attributes
        if not free and not allows(node.tag, name, value):
            homeless.append((f"@{name}", value))
            del node.attrib[name]
    if rule.text:
        if len(node):
            homeless.append(("markup", fragment(node)))
            node.text, node[:] = "".join(map(str, node.itertext())), []
        return homeless
    if stray := "".join(filter(None, [node.text, *(part.tail for part in node)])).strip():
        homeless.append(("text", stray))
    node.text, counts = None, [0] * len(rule.slots)
    for part in list(node):
        part.tail, rank = None, rule.ranks.get(part.tag)
        if rank is not None and counts[rank] < rule.slots[rank].most:
            homeless += [(f"{part.tag}/{name}", value) for name, value in conform(part)]
            if is_complete(part):
                counts[rank] += 1
                continue
        if len(part) or part.attrib or part.text or rank is None:
            homeless.append((part.tag, fragment(part)))
        detach(part)
    if "UserDefined" in rule.ranks:
        while homeless:
            keep(node, *homeless.pop(0))
    arrange(node)
    return homeless


def is_complete(node: Node) -> bool:
    """Whether the node has every attribute and child that it must."""
    rule = rules()[node.tag]
    if rule.text:
        return _fits(rule.text, node.text or "")
    return node.tag in _FILLED_ON_EXPORT or (
        all(node.get(name) is not None for name in rule.required)
        and all(
            sum(part.tag in slot.names for part in node) >= slot.least
            for slot in rule.slots
            if slot.least
        )
    )


def is_id(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) or (name.split() == [name] and allows("Word", "id", name))


class Ids:
    """Gives out ids that are valid and unique, each as near as can be to the one wanted."""

    def __init__(self, reserved: set[str]) -> None:
        self._reserved = reserved
        self._given: set[str] = set()

    def give(self, wanted: str) -> str:
        name = wanted
        if name in self._given or not is_id(name):
            stem = re.sub(r"[^A-Za-z0-9_.-]", "_", wanted)
            name = stem = stem if _NAME.match(stem) else f"id_{stem}"
            number = len(self._given)
            while name in self._given or name in self._reserved:
                name, number = f"{stem}_{number}", number + 1
        self._given.add(name)
        return name


def mend_ids(root: Node) -> None:
    """Give each element that needs one a good id. References follow an id's first holder."""
    holders = [
        (node, "id")
        for node in root.iter()
        if node.tag in rules() and "id" in rules()[node.tag].required
    ]
    if root.get("pcGtsId") is not None:
        holders.append((root, "pcGtsId"))
    ids = Ids({node.get(attribute, "") for node, attribute in holders})
    renamed: dict[str, str] = {}
    for node, attribute in holders:
        wanted = node.get(attribute, "")
        node.set(attribute, name := ids.give(wanted))
        renamed.setdefault(wanted, name)
    for node in root.iterfind(".//*[@regionRef]"):
        target = node.get("regionRef", "")
        node.set("regionRef", renamed.get(target, target))
