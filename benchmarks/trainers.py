"""Hands our exports to the real tools, each installed in an environment of its own.

python benchmarks/trainers.py kraken DATA --python KRAKEN_ENV/bin/python
python benchmarks/trainers.py ketos DATA --python KRAKEN_ENV/bin/python
python benchmarks/trainers.py pylaia DATA --python PYLAIA_ENV/bin/python
python benchmarks/trainers.py ocrd DATA --python OCRD_ENV/bin/python
python benchmarks/trainers.py schemas DATA
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

from ms_workbench.formats.images.reading import write_png
from ms_workbench.formats.page.archive import write_archive
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Origin, Page, Region

RIGHT_TO_LEFT = ["בראשית ברא אלהים", "ספר שני Liber.", "بسم الله الرحمن", "ܒܪܫܝܬ ܐܝܬܘܗܝ ܗܘܐ"]


def workbench(*arguments: object) -> None:
    command = [sys.executable, "-m", "ms_workbench", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def exported(project: Path, profile: str) -> list[Path]:
    out = project.with_name(f"{project.name}-{profile}")
    workbench("export", project, out, "--profile", profile)
    return sorted(out.rglob("*.xml"))


def ask(python: Path, script: str, files: Iterable[Path]) -> dict[str, Any]:
    command = [python, Path(__file__).with_name(script), *files]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def right_to_left_page(folder: Path) -> Path:
    """Every other baseline is drawn leftwards. A blot marks the top left of each line."""
    image, lines = np.full((500, 800), 220, np.uint8), []
    for number, text in enumerate(RIGHT_TO_LEFT):
        y = 100 + 100 * number
        image[y - 45 : y - 25, 110:150] = 20
        baseline = ((100, y), (400, y + 2), (700, y))[:: -1 if number % 2 else 1]
        outline = Box(100, y - 55, 700, y + 20).corners
        lines.append(Line(boundary=outline, baseline=baseline, text=text, right_to_left=True))
    region = Region(
        boundary=Box(90, 30, 710, 440).corners, lines=tuple(lines), origin=Origin.PERSON
    )
    folder.mkdir()
    write_png(folder / "rtl.png", image)
    page = Page(name="rtl", width=800, height=500, regions=(region,))
    (folder / "rtl.xml").write_bytes(write_archive(page, "rtl.png"))
    return folder


def transcriptions(file: Path) -> list[tuple[str, str]]:
    lines = etree.parse(file).iter("{*}TextLine")
    pairs = [(line.get("id", ""), line.findtext("{*}TextEquiv/{*}Unicode") or "") for line in lines]
    return [(name, text) for name, text in pairs if text.strip()]


def kraken(arguments: argparse.Namespace, scratch: Path) -> bool:
    sets = {name: arguments.data / name for name in ("lines", "words")}
    sets["rtl"] = right_to_left_page(scratch / "rtl-page")
    passed = True
    for name, source in sets.items():
        truth = {file.stem: transcriptions(file) for file in source.rglob("*.xml")}
        total = sum(map(len, truth.values()))
        workbench("import", scratch / name, source)
        for profile in ("unrepaired", "kraken", "alto"):
            own = profile != "unrepaired"
            files = exported(scratch / name, profile) if own else sorted(source.rglob("*.xml"))
            right = 0
            for file, lines in ask(arguments.python, "kraken_reader.py", files).items():
                if name == "rtl":
                    lines = [x for x in lines if x["dir"] == "R" and max(x["ink"]) < 0.5]
                taken = {(line["id"], line["text"]) for line in lines}
                right += len(taken.intersection(truth[Path(file).stem]))
            print(f"{name}, {profile}: kraken takes {right} of {total} lines with identical text")
            passed &= right == total or not own
    return passed


def training_set(data: Path, scratch: Path, profile: str) -> tuple[Path, int]:
    """The export of each collection's first page, and the number of their transcribed lines."""
    pages = [min(folder.glob("*.jpg")) for folder in sorted(data.glob("lines/*/"))]
    pages += [min((data / "unseen/arabic").glob("*.jpg"))]
    pages += [right_to_left_page(scratch / "rtl-page") / "rtl.png"]
    workbench("import", scratch / "project", *pages)
    out = scratch / "export"
    workbench("export", scratch / "project", out, "--profile", profile, "--validation", 0.2)
    return out, sum(len(transcriptions(page.with_suffix(".xml"))) for page in pages)


def train(python: Path, out: Path, total: int, weights: str, *command: object) -> bool:
    """One epoch, in the export's folder. Passes if it leaves weights and took every line."""
    script, log = Path(__file__).with_name("counted_training.py").resolve(), out / "delivered"
    subprocess.run([python, script, log, *map(str, command)], cwd=out, check=True)
    delivered, saved = len(set(log.read_text().splitlines())), len(list(out.rglob(weights)))
    print(f"{command[0]} trained or validated on {delivered} of {total} lines; models: {saved}")
    return delivered == total and saved > 0


def ketos(arguments: argparse.Namespace, scratch: Path) -> bool:
    out, total = training_set(arguments.data, scratch, "kraken")
    network = "[1,32,0,1 Cr3,3,8 Mp2,2 S1(1x0)1,3 Lbx16]"
    command = "ketos --device cpu --workers 0 --threads 1 train -f page -t train.lst -e val.lst"
    options = "--quit fixed --epochs 1 --batch-size 1 --spec"
    return train(
        arguments.python, out, total, "*.safetensors", *command.split(), *options.split(), network
    )


def pylaia(arguments: argparse.Namespace, scratch: Path) -> bool:
    out, total = training_set(arguments.data, scratch, "pylaia")
    network = "--fixed_input_height=128 --crnn.cnn_num_features=[2,2,2,2] --crnn.rnn_layers=1"
    create = [arguments.python, "-m", "laia.scripts.htr.create_model", "syms.txt"]
    subprocess.run([*create, *network.split(), "--crnn.rnn_units=16"], cwd=out, check=True)
    command = "pylaia syms.txt [images] train.txt val.txt --trainer.max_epochs=1"
    options = "--data.num_workers=1 --data.batch_size=1"
    return train(arguments.python, out, total, "*.ckpt", *command.split(), *options.split())


def ocrd(arguments: argparse.Namespace, scratch: Path) -> bool:
    (bare := scratch / "bare").mkdir()
    for image in (arguments.data / "lines").rglob("*.jpg"):
        shutil.copy(image, bare)
    workbench("import", scratch / "automatic", bare)
    workbench("analyse", scratch / "automatic")
    workbench("import", scratch / "imported", arguments.data / "lines", arguments.data / "words")
    passed = True
    for name, profile in (
        ("automatic", "archive"),
        ("automatic", "kraken"),
        ("imported", "kraken"),
    ):
        files = exported(scratch / name, profile)
        answers = ask(arguments.python, "ocrd_reader.py", files)
        errors = [error for found in answers.values() for error in found]
        lines = sum(len(etree.parse(file).findall(".//{*}TextLine")) for file in files)
        print(f"{name}, {profile}: {len(errors)} errors in {len(files)} pages, {lines} lines")
        print(*errors[:5], sep="\n", end="\n" * bool(errors))
        passed &= not errors
    return passed


class LocalXlink(etree.Resolver):
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def resolve(self, url: str, _: str, context: Any) -> Any:
        local = self.folder / "xlink.xsd"
        return self.resolve_filename(str(local), context) if "xlink" in url else None


def schemas(arguments: argparse.Namespace, scratch: Path) -> bool:
    (others := scratch / "others").mkdir()
    for file in (arguments.data / "interop").glob("*.xml"):
        page = next(etree.parse(file).iter("{*}Page"))
        size = [
            page.get(f"image{side}") or page.get(side.upper(), "") for side in ("Height", "Width")
        ]
        blank = np.full([int(float(side)) for side in size], 255, np.uint8)
        write_png(others / f"{file.stem}.png", blank)
        shutil.copy(file, others)
    workbench("import", scratch / "all", arguments.data / "lines", arguments.data / "words", others)
    parser = etree.XMLParser()
    parser.resolvers.add(LocalXlink(arguments.data / "schemas"))
    passed = True
    for profile, name in (
        ("alto", "alto-4-4"),
        ("transkribus", "page-2013-07-15"),
        ("kraken", "page-2019-07-15"),
        ("archive", "page-2019-07-15"),
    ):
        schema = etree.XMLSchema(etree.parse(arguments.data / "schemas" / f"{name}.xsd", parser))
        files = exported(scratch / "all", profile)
        valid = sum(schema.validate(etree.parse(file)) for file in files)
        print(f"{profile}: {valid} of {len(files)} files are valid against {name}.xsd")
        passed &= valid == len(files)
    return passed


def main() -> int:
    checks = {check.__name__: check for check in (kraken, ketos, pylaia, ocrd, schemas)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("check", choices=checks)
    parser.add_argument("data", type=Path, help="holds lines/, words/, interop/ and schemas/")
    parser.add_argument("--python", type=Path, default=sys.executable, help="the tool's own Python")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        return 0 if checks[arguments.check](arguments, Path(scratch)) else 1


if __name__ == "__main__":
    sys.exit(main())
