"""Every command, flag and documented call of release 0.1 is still accepted."""

import inspect
import itertools
import re

import pytest

from ms_workbench import api
from ms_workbench.cli.main import _parser, names_a_command
from tests.pages import three_lines

PROFILES = "{archive,kraken,escriptorium,transkribus,pylaia,alto,words,text}"
FUSIONS = "early,combmax,borda,rank-position,minimum-rank"
COMMAND_LINES = f"""
import P scans book.pdf
analyse P --scheduler tcp://127.0.0.1:1 --pages a b {{--afresh,--propose-regions}}
analyse P --lines {{learned,boxes,stripes}} --direction {{ltr,rtl}}
index P --scheduler tcp://127.0.0.1:1 --method hog {{--adapt,--no-adapt}}
spot P --queries q.jsonl --json --top 5
spot P --page a --box 1 2 3 4.5 --within a b --where hand=A --where date=1300
spot P --text deus --method hog+graph --fusion {{weighted,{FUSIONS}}}
spot P --text deus --regions {{profiles,embedding}}
spot P --text deus --feedback {{spreading,rocchio,ide,relevance,{FUSIONS}}}
merge P COPY --mine a b --theirs c d
evaluate P --methods hog lbp --fusion {{weighted,{FUSIONS}}} --sample 5 --occurrences 2
evaluate P --methods --segmentation 3 --distortion --use-best --json --out report
export P OUT
export P OUT --profile {PROFILES} --pages a b --status new in-progress done --validation 0.1
check P --profile {PROFILES} --pages a b --status new in-progress done
binarise IMAGE OUT --method {{otsu,sauvola,su,mlp,unet}} --without-ruling
binarise IMAGE OUT --project P
teach P
teach P {{search,joined,attributes,fmad,ihod,letters,vlad,lbp,hog,quadtree}} --revert
teach P {{shapes,signs,lines,classes,ink,regions,frag-lstm,bid-fragnet}} --export m.npz
teach P --import m.npz
sort P {{shapes,signs}} --pages a b
suggest P
suggest P a b
align P
align P a.txt b.txt
hands P --json --method {{combined,srs-lbp,contour}} --top 3 --page a --region r1
fragments P --json --top 3 --page a
catalogue P --import t.csv --predict --predicted --where hand=A --where date=1300 --out t.csv
catalogue P --predict hand script language date --method m
measure P --out m.csv
"""
CALLS = {
    api.open_project: "path",
    api.Collection.close: "self",
    api.Collection.page_names: "self",
    api.Collection.page: "self name",
    api.Collection.image: "self name box=None",
    api.Collection.search: "self query top=20 accept=() reject=() pages=None method=''",
    api.Collection.export: "self out profile='archive' pages=None",
}


@pytest.mark.parametrize("line", COMMAND_LINES.strip().splitlines())
def test_a_command_line_of_the_release_is_understood(line):
    words = [re.sub("[{}]", "", word).split(",") for word in line.split()]
    parser = _parser(words[0][0])
    for arguments in itertools.product(*words):
        assert names_a_command(arguments) and callable(parser.parse_args(arguments).run)


@pytest.mark.parametrize("flag", ["--version", "--help", "-h"])
def test_the_program_describes_itself(command, capsys, flag):
    with pytest.raises(SystemExit) as ended:
        command(flag)
    assert ended.value.code == 0 and capsys.readouterr().out


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_a_call_keeps_its_arguments_and_gains_only_optional_ones(call):
    parameters = inspect.signature(call).parameters.values()
    now = [p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in parameters]
    then = CALLS[call].split()
    assert now[: len(then)] == then and all("=" in added for added in now[len(then) :])


def test_the_documented_fields_are_there():
    page, common = three_lines(), "id boundary box tags"
    fields = [
        (api, "open_project Collection WorkbenchError"),
        (page, "name width height status regions lines words"),
        (page.regions[0], f"{common} type lines"),
        (next(page.lines), f"{common} baseline text words"),
        (next(page.words), f"{common} text"),
    ]
    assert [
        name for owner, names in fields for name in names.split() if not hasattr(owner, name)
    ] == []
