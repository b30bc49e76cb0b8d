"""A page's confirmed catalogue values, in PAGE's own attributes where it has one that fits."""

from functools import cache

from lxml import etree

from ms_workbench.formats.markup import Node
from ms_workbench.formats.page import extras, grammar
from ms_workbench.model.catalogue import Entry, Field, Value, with_values

_ATTRIBUTES = {Field.LANGUAGE: "primaryLanguage", Field.SCRIPT: "primaryScript"}


def put(sheet: Node, entry: Entry) -> None:
    for value in entry:
        if value.predicted:
            continue
        if attribute := _ATTRIBUTES.get(value.field):
            sheet.attrib.pop(attribute, "")
            if term := _terms(value.field).get(value.text):
                sheet.set(attribute, term)
                continue
        extras.put(sheet, value.field, value.text)


def take(sheet: Node) -> Entry:
    values = [Value(f, text) for f in Field for text in extras.take(sheet, f, extras.string)]
    for field, attribute in _ATTRIBUTES.items():
        name = _name(sheet.get(attribute, ""))
        if _terms(field).get(name) == sheet.get(attribute, ""):
            del sheet.attrib[attribute]
            values.append(Value(field, name))
    return with_values((), values)


def _name(term: str) -> str:
    """PAGE puts a script's code before its name: "Grek - Greek"."""
    return term.split(" - ", 1)[-1]


@cache
def _terms(field: Field) -> dict[str, str]:
    kind = f"{{*}}simpleType[@name='{field.title()}SimpleType']//{{*}}enumeration"
    terms = (node.get("value", "") for node in etree.parse(grammar.SCHEMA).iterfind(kind))
    return {_name(term): term for term in terms if term != "other"}
