"""Seeded damage to valid files, and the check that import and export survive it."""

import copy
import json
import random
from contextlib import suppress
from unittest import mock

from lxml import etree

from ms_workbench.errors import InputError
from ms_workbench.formats.containers import web
from ms_workbench.jobs.job import Job
from ms_workbench.services.exporting.checking import check_files
from ms_workbench.services.exporting.exporter import export
from tests.formats import specimens
from tests.formats.schema import assert_valid_page

KINDS = ("PAGE", "ALTO", "METS", "manifest")
_VALUES = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1",
        "1e99",
        "nan",
        "INF",
        "9" * 30,
        "0.5",
        "x",
        "é ſ",
        "²",
        "{",
        "a" * 300,
    ),
    *("../../up", "l1", "main", "5,5", "0,0 0,0", "-9,-9 900,900", "380,50 20,50", "1,2,3"),
    *("0,0 99,99 99,0 0,99", "0,0 9,9 18,18 0,0", "900,900 990,900 990,990", "right-to-left"),
    *("readingOrder {index:x;}", "[]", "null", '{"id": 1}'),
]
_RICH_ALTO = specimens.alto_file(
    specimens.alto_block(
        specimens.alto_line("l1", "a", "<SP/>", "b", "<HYP/>"), "r1", 'IDNEXT="r2"'
    )
    + specimens.alto_block(specimens.alto_line("l2", "c", ".", attributes='CS="false"'), "r2"),
    head='<ReadingOrder><OrderedGroup><ElementRef REF="l2 l1"/></OrderedGroup></ReadingOrder>',
)
_IMAGE = {
    "id": "http://x.invalid/a.png",
    "service": {"id": "http://x.invalid/a", "profile": "level2"},
}
_PART = {
    "source": _IMAGE,
    "selector": {"type": "ImageApiSelector", "region": "0,0,200,300", "rotation": "90"},
}
_PAINTINGS = [{"body": _IMAGE, "target": "c"}, {"body": _PART, "target": "c#xywh=9,9,300,200"}]
_CANVAS = {"id": "c", "width": 400, "height": 300, "items": [{"items": _PAINTINGS}]}
_RICH_COLLECTION = json.dumps({"type": "Collection", "items": [{"label": "A", "items": [_CANVAS]}]})
_INFO = json.dumps(
    {"width": 400, "height": 300, "maxWidth": 500, "tiles": [{"width": 512, "scaleFactors": [1]}]}
)


def _bytes_mutated(content, rng):
    at, span = rng.randrange(len(content)), rng.randrange(1, 40)
    middle = rng.choice([b"", rng.randbytes(rng.randrange(1, 4)), content[at : at + span] * 2])
    return content[:at] if rng.random() < 0.2 else content[:at] + middle + content[at + span :]


def _xml_mutated(content, rng):
    root = etree.fromstring(content)
    for _ in range(rng.randrange(1, 5)):
        nodes = list(root.iter())
        node, other, choice = rng.choice(nodes[1:] or nodes), rng.choice(nodes), rng.randrange(9)
        if choice < 3 and node.attrib:
            node.set(rng.choice(node.keys()), rng.choice(_VALUES))
        elif choice == 3 and node.attrib:
            del node.attrib[rng.choice(node.keys())]
        elif choice == 4 and node is not root:
            node.getparent().remove(node)
        elif choice == 5:
            other.append(copy.deepcopy(node))
        elif choice == 6:
            node.tag = other.tag
        elif choice == 7:
            node.attrib.update(other.attrib)
        else:
            node.text = rng.choice(_VALUES)
    return etree.tostring(root)


def _json_mutated(content, rng):
    def places(node):
        keys = list(node) if isinstance(node, dict) else range(len(node))
        for key in keys:
            yield node, key
            if isinstance(node[key], dict | list):
                yield from places(node[key])

    top = [json.loads(content)]
    for _ in range(rng.randrange(1, 4)):
        (node, key), (other, other_key) = rng.choices(list(places(top)), k=2)
        odd = [None, 7, True, [], {}, "\ud800", rng.choice(_VALUES), other[other_key], [node[key]]]
        node[key] = copy.deepcopy(rng.choice(odd))
    return json.dumps(top[0]).encode()


def try_case(seed, folder):
    """Gives the kind of file and whether it was imported. Anything but an InputError escapes."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    files = {"f1.png": 0}
    if kind == "manifest":
        name, valid = "book.json", specimens.manifest(rng.choice((2, 3)), "http://x.invalid", "ab")
        valid = rng.choice((valid, _RICH_COLLECTION))
    elif kind == "METS":
        name, valid = "mets.xml", specimens.mets_xml([("f1.png", "a.xml"), ("f2.png", "b.xml")])
        files |= {"f2.png": 1, "a.xml": specimens.page_xml(), "b.xml": specimens.alto_xml()}
    else:
        alto = rng.choice((specimens.alto_xml(2), specimens.alto_xml(4), _RICH_ALTO))
        name, valid = "f1.xml", specimens.RICH_PAGE if kind == "PAGE" else alto
    mutated = _json_mutated if kind == "manifest" else _xml_mutated
    files[name] = (_bytes_mutated if rng.random() < 0.2 else mutated)(valid.encode(), rng)
    bench = specimens.Bench(folder)

    def serve(client, address, into, largest, optional=False):
        is_info = address.endswith("info.json")
        image = (bench.scans / "f1.png").read_bytes()
        into.write(_json_mutated(_INFO, rng) if is_info else image)
        return address

    # A damaged address could lead anywhere, so nothing is really fetched.
    with bench.project, mock.patch.object(web.Client, "download", serve):
        try:
            added = bench.take(files, [bench.scans if name == "f1.xml" else bench.scans / name])
        except InputError as error:
            assert name in str(error), error
            added = []
        assert [entry.name for entry in bench.project.entries()] == added
        for page in added:
            image = bench.project.scan(page).path
            assert image.is_file() and image.is_relative_to(folder.resolve())
        if added:
            _check_exports(bench, added)
        with suppress(InputError):
            check_files(bench.scans / name, "kraken", Job())
    return kind, bool(added)


def _check_exports(bench, names):
    lines = sum(len(bench.texts(name)) for name in names)
    for profile in ("archive", "kraken"):
        report = export(bench.project, bench.out / profile, profile, Job())
        left_out = sum("left out" in fault.message for fault in report.faults)
        assert report.lines + left_out == lines
        for name in names:
            assert_valid_page(bench.out / profile / f"{name}.xml")
    faults = check_files(bench.out / "kraken", "kraken", Job()).faults
    assert not faults, faults
