"""Reading order, of which a PAGE file may state three: in groups, in `custom`, and by position."""

from collections.abc import Iterable, Iterator, Sequence

from lxml import etree

from ms_workbench.formats.markup import Node
from ms_workbench.formats.page import custom
from ms_workbench.formats.page.grammar import is_region
from ms_workbench.formats.points import read_points
from ms_workbench.formats.ranking import ranked
from ms_workbench.model.geometry import Box


def in_order(siblings: Iterable[Node]) -> list[Node]:
    """By their indices. Table cells that have none go row by row."""
    nodes = list(siblings)
    cells = [node.find("Roles/TableCellRole") for node in nodes]
    if any(cell is not None for cell in cells) and None in map(_index, nodes):
        return ranked(nodes, _cell_position)
    return ranked(nodes, _index)


def _index(node: Node) -> int | None:
    stated = custom.entry(node.get("custom", ""), "readingOrder").get("index", "")
    try:
        return int(node.get("index", stated))
    except ValueError:
        return None


def _cell_position(node: Node) -> float | None:
    role = node.find("Roles/TableCellRole")
    if role is None:
        return None
    return int(role.get("rowIndex", 0)) * 2**32 + int(role.get("columnIndex", 0))


def referenced(group: Node) -> Iterator[str]:
    for member in in_order(part for part in group if part.tag not in ("UserDefined", "Labels")):
        if target := member.get("regionRef"):
            yield target
        yield from referenced(member)


def stated_ranks(page: Node) -> dict[str | None, int]:
    """The place in `ReadingOrder` of each id that it lists."""
    ranks: dict[str | None, int] = {}
    for order in page.findall("ReadingOrder"):
        for target in referenced(order):
            ranks.setdefault(target, len(ranks))
    return ranks


def lines_in_order(region: Node, ranks: dict[str | None, int]) -> list[Node]:
    """kraken's `ReadingOrder` may list lines."""
    return ranked(in_order(region.findall("TextLine")), lambda line: ranks.get(line.get("id")))


def regions_in_order(page: Node, *, by_groups_alone: bool = False) -> list[Node]:
    """Every region, nested ones too.

    One that `ReadingOrder` omits stays with its family, or goes where its index in `custom` says.
    Failing that, a table goes where it lies, and anything else last. With `by_groups_alone`, the
    order is that which a tool sees that reads only `ReadingOrder`.
    """
    ranks = stated_ranks(page)

    def own_rank(region: Node) -> float | None:
        family = (ranks[name] for node in region.iter() if (name := node.get("id")) in ranks)
        return ranks[region.get("id")] if region.get("id") in ranks else min(family, default=None)

    def with_ranks(parent: Node, inherited: float) -> Iterator[tuple[float, Node]]:
        regions = in_order(part for part in parent if is_region(part.tag))
        listed = {region: rank for region in regions if (rank := own_rank(region)) is not None}
        for region in regions:
            rank = listed.get(region)
            if rank is None and not by_groups_alone:
                rank = _rank_among(region, listed)
            rank = inherited if rank is None else rank
            yield rank, region
            yield from with_ranks(region, rank)

    return [region for _, region in sorted(with_ranks(page, len(ranks)), key=lambda pair: pair[0])]


def _rank_among(region: Node, listed: dict[Node, float]) -> float | None:
    """A rank just before that of the first listed sibling that should follow the region."""
    index, cell = _index(region), _cell_position(region)
    if index is not None:
        # Transkribus leaves a gap in the group's indices where its table belongs.
        indices = [
            (rank if (own := _index(n)) is None else own, rank) for n, rank in listed.items()
        ]
        later = [rank for other, rank in indices if other >= index]
    elif cell is not None:
        later = [rank for node, rank in listed.items() if (_cell_position(node) or 0) > cell]
    elif region.tag == "TableRegion":
        later = [rank for node, rank in listed.items() if _lies_below(node, region)]
    else:
        return None
    if later:
        return min(later) - 0.5
    is_nested = next(region.iterancestors()).tag != "Page"
    return max(listed.values()) if is_nested and listed else None


def _lies_below(node: Node, other: Node) -> bool:
    lower, upper = (Box.around(read_points(n.find("Coords")) or [(0, 0)]) for n in (node, other))
    return lower.y0 >= upper.centre[1] and lower.x0 < upper.x1 and upper.x0 < lower.x1


def add_reading_order(page: Node, group_id: str, region_ids: Sequence[str]) -> None:
    if region_ids:
        group = etree.SubElement(
            etree.SubElement(page, "ReadingOrder"), "OrderedGroup", id=group_id
        )
        for index, name in enumerate(region_ids):
            etree.SubElement(group, "RegionRefIndexed", index=str(index), regionRef=name)
