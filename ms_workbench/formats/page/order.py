"""Reading order, of which a PAGE file may state three: in groups, in `custom`, and by position."""

from collections.abc import Iterable, Iterator, Sequence

from lxml import etree

from ms_workbench.formats.markup import Node
from ms_workbench.formats.page import custom
from ms_workbench.formats.page.grammar import is_region


def in_order(siblings: Iterable[Node]) -> list[Node]:
    """By their indices if every one has an index, and otherwise as they stand."""
    nodes = list(siblings)
    try:
        return sorted(nodes, key=_index)
    except ValueError:
        return nodes


def _index(node: Node) -> int:
    stated = custom.entry(node.get("custom", ""), "readingOrder").get("index", "")
    return int(node.get("index", stated))


def referenced(group: Node) -> Iterator[str]:
    for member in in_order(part for part in group if part.tag not in ("UserDefined", "Labels")):
        if target := member.get("regionRef"):
            yield target
        yield from referenced(member)


def regions_in_order(page: Node) -> list[Node]:
    """Every region, nested ones too. One that `ReadingOrder` omits stays with its family."""
    ranks: dict[str | None, int] = {}
    for order in page.findall("ReadingOrder"):
        for target in referenced(order):
            ranks.setdefault(target, len(ranks))

    def ranked(parent: Node, inherited: int) -> Iterator[tuple[int, Node]]:
        for region in in_order(part for part in parent if is_region(part.tag)):
            family = (ranks[name] for node in region.iter() if (name := node.get("id")) in ranks)
            rank = ranks.get(region.get("id"))
            rank = min(family, default=inherited) if rank is None else rank
            yield rank, region
            yield from ranked(region, rank)

    return [region for _, region in sorted(ranked(page, len(ranks)), key=lambda pair: pair[0])]


def add_reading_order(page: Node, group_id: str, region_ids: Sequence[str]) -> None:
    if region_ids:
        group = etree.SubElement(
            etree.SubElement(page, "ReadingOrder"), "OrderedGroup", id=group_id
        )
        for index, name in enumerate(region_ids):
            etree.SubElement(group, "RegionRefIndexed", index=str(index), regionRef=name)
