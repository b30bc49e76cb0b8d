"""The order that an ALTO file states: by `ReadingOrder` since 4.3, and before that by `IDNEXT`."""

from itertools import groupby

from ms_workbench.formats.markup import Node
from ms_workbench.formats.ranking import ranked


class StatedOrder:
    """Ranks blocks, lines and Strings. One that is not listed has the rank of its first part."""

    def __init__(self, alto: Node, blocks: list[Node]) -> None:
        self._blocks = blocks
        self._ranks: dict[str | None, int] = {}
        # Further groups are other texts on the page, or other orders of the same one.
        for reference in alto.iterfind("ReadingOrder//OrderedGroup//ElementRef"):
            for name in reference.get("REF", "").split():
                self._ranks.setdefault(name, len(self._ranks))
        if all(self.rank(block) is None for block in blocks):
            self._ranks = {name: rank for rank, name in enumerate(_chained(blocks))}

    def rank(self, node: Node) -> int | None:
        if not self._ranks:
            return None
        if (own := self._ranks.get(node.get("ID"))) is not None:
            return own
        parts = (self._ranks.get(part.get("ID")) for part in node.iter())
        return min((rank for rank in parts if rank is not None), default=None)

    def blocks(self) -> list[Node]:
        """Those that are listed, in order, each before the blocks inside it."""
        return ranked((b for b in self._blocks if self.rank(b) is not None), self.rank)

    def arrange(self, parent: Node, tag: str) -> None:
        """Sort the children of that name among their own places, so that spaces stay put."""
        ordered = iter(ranked(parent.findall(tag), self.rank))
        parent[:] = [next(ordered) if part.tag == tag else part for part in list(parent)]

    def interleaves_blocks(self) -> bool:
        """Whether the order leaves a block and comes back to it, which a page cannot hold."""
        lines = [line for block in self._blocks for line in block.findall("TextLine")]
        listed = ranked((line for line in lines if line.get("ID") in self._ranks), self.rank)
        visits = [block for block, _ in groupby(listed, lambda line: line.getparent())]
        return len(visits) > len(set(visits))


def _chained(blocks: list[Node]) -> list[str]:
    """Every block, each chain of `IDNEXT` where its first block stands. Empty if there is none."""
    by_id = {block.get("ID"): block for block in blocks}
    following = {block: by_id.get(block.get("IDNEXT", "")) for block in blocks}
    later = set(following.values()) - {None}
    chained: dict[Node, None] = {}

    def follow(block: Node | None) -> None:
        while block is not None and block in following and block not in chained:
            chained[block] = None
            for part in block:
                if part not in later:
                    follow(part)
            block = following[block]

    # A chain that runs in a circle has no first block, and is taken up last.
    for block in sorted(blocks, key=lambda b: (b.getparent() in following, b in later)):
        follow(block)
    return [block.get("ID", "") for block in chained] if later else []
