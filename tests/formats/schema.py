"""Validation against PRImA's PAGE 2019 schema, whose credit lies beside it."""

from functools import cache

from lxml import etree

from ms_workbench.formats.page.grammar import SCHEMA


@cache
def _schema():
    return etree.XMLSchema(etree.parse(SCHEMA))


def assert_valid_page(path):
    tree = etree.parse(path)
    _schema().assertValid(tree)
    # libxml2 does not follow references, though other validators do.
    dangling = set(tree.xpath("//@regionRef")) - set(tree.xpath("//@id"))
    assert not dangling, f"{path} refers to missing elements: {dangling}"
