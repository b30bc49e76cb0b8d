import pytest
from lxml import etree

from ms_workbench.jobs.job import Job
from ms_workbench.services.exporting.exporter import export
from tests.formats.specimens import Bench, alto_block, alto_file, alto_line, line, page_xml, region


def group(*names, tag="OrderedGroup"):
    return f"<{tag}>" + "".join(f'<ElementRef REF="{name}"/>' for name in names) + f"</{tag}>"


def block(name, attributes=""):
    return alto_block(alto_line(f"l{name}", name), name, attributes)


def reading_order(*indexed):
    members = (f'<RegionRefIndexed index="{n}" regionRef="{name}"/>' for n, name in indexed)
    return f'<ReadingOrder><OrderedGroup id="g">{"".join(members)}</OrderedGroup></ReadingOrder>'


def at(top):
    return f'<Coords points="10,{top} 390,{top} 390,{top + 50} 10,{top + 50}"/>'


def paragraph(name, top, index=None):
    custom = "" if index is None else f'custom="readingOrder {{index:{index};}}"'
    return f'<TextRegion id="{name}" {custom}>{at(top)}{line(f"l{name}", name)}</TextRegion>'


def table(index=None):
    """Column by column, as Transkribus writes it."""
    custom = "" if index is None else f'custom="readingOrder {{index:{index};}}"'
    cells = (
        f'<TableCell id="{name}" row="{row}" col="{column}">{at(100)}'
        f"{line(f'l{name}', name)}</TableCell>"
        for name, row, column in (("b", 0, 0), ("d", 10, 0), ("c", 0, 2), ("e", 10, 2))
    )
    return f'<TableRegion id="t" {custom}>{at(100)}{"".join(cells)}</TableRegion>'


def alto(blocks, order=""):
    return alto_file(blocks, head=order and f"<ReadingOrder>{order}</ReadingOrder>")


SHUFFLED = alto_block(alto_line("3", "c") + alto_line("1", "a") + alto_line("2", "b"))
FILES = {
    "ALTO lines": alto(SHUFFLED, group("1", "2 3")),
    "ALTO, a line not listed": alto(SHUFFLED, group("1", "3")),
    "ALTO blocks": alto(block("c") + block("a") + block("b"), group("a", "lb", "c")),
    "ALTO groups": alto(
        block("c") + block("b") + block("a"),
        f"<UnorderedGroup>{group('a')}{group('b', 'c')}</UnorderedGroup>",
    ),
    "ALTO Strings": alto(alto_block(alto_line("l", "b", "<SP/>", "a")), group("l_2", "l_0")),
    "IDNEXT": alto(block("c") + block("b", 'IDNEXT="c"') + block("a", 'IDNEXT="b"')),
    "IDNEXT in a circle": alto(block("a", 'IDNEXT="b"') + block("b", 'IDNEXT="a"')),
    "IDNEXT outranked": alto(block("b", 'IDNEXT="a"') + block("a"), group("a", "b")),
    "IDNEXT through a table": alto(
        block("d")
        + f'<ComposedBlock ID="t" TYPE="table" IDNEXT="d">{block("b")}{block("c")}</ComposedBlock>'
        + block("a", 'IDNEXT="t"')
    ),
    "table by its index": page_xml(
        reading_order((0, "a"), (2, "f")) + paragraph("f", 0, 2) + paragraph("a", 0, 0) + table(1)
    ),
    "table in a gap": page_xml(
        reading_order((0, "a"), (2, "f")) + table(1) + paragraph("a", 0) + paragraph("f", 0)
    ),
    "table by its place": page_xml(
        reading_order((0, "a"), (1, "f")) + paragraph("a", 0) + paragraph("f", 200) + table()
    ),
    "PAGE lines": page_xml(
        reading_order((0, "l1"), (1, "l2")) + region(line("l2", "b") + line("l1", "a"))
    ),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_stated_order_is_read(bench, kind):
    words = " ".join(line.text for line in bench.read(FILES[kind]).lines).split()
    assert len(words) > 1 and words == sorted(words)


@pytest.mark.parametrize("profile", ["archive", "kraken", "alto"])
def test_a_table_keeps_its_place_on_the_way_out_and_in(bench, tmp_path, profile):
    bench.read(FILES["table by its index"])
    export(bench.project, bench.out, profile, Job())
    written = etree.parse(bench.out / "f1.xml")
    references = written.iter("{*}RegionRefIndexed", "{*}ElementRef")
    assert [node.get("regionRef") or node.get("REF") for node in references] == list("atbcdef")
    again = Bench(tmp_path / "again")
    with again.project:
        page = again.read((bench.out / "f1.xml").read_bytes())
    assert [line.text for line in page.lines] == list("abcdef")
    assert page.regions[1].kind == "TableRegion"


def test_an_order_that_a_page_cannot_hold_is_named(bench):
    blocks = alto_block(alto_line("1", "a") + alto_line("3", "c")) + block("b")
    bench.read(alto(blocks, group("1", "lb", "3")))
    assert "to and fro" in bench.messages[0]
