"""A kraken model here, against kraken itself on the same lines: error and CPU time.

python benchmarks/kraken_models.py PAGES WORK --python KRAKEN_ENV/bin/python [MODEL...]

PAGES holds transcribed pages of one manuscript. The last is read. Unless models are given,
`ketos train` makes a small one from our export of the others, and keeps it in WORK.
"""

import argparse
import json
import os
import subprocess
import sys
import time
import unicodedata
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from ms_workbench.formats.images.reading import read_image
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.recognition.kraken.conversion import PYTHON_VARIABLE, load_network
from ms_workbench.recognition.kraken.recognizer import KrakenRecognizer
from ms_workbench.recognition.network_recognizer import shipped_recognizer

SPEC = "[1,48,0,1 Cr5,5,16,2,2 Gn4 Cr3,3,32 Gn4 Mp2,2 Cr3,3,48 Gn4 Mp2,1 S1(1x0)1,3 Cr1,5,128 Gn4]"


def run(*command):
    return subprocess.run([*map(str, command)], check=True, stdout=subprocess.PIPE).stdout


def exported(pages, work):
    if not (work / "export").is_dir():
        workbench = sys.executable, "-m", "ms_workbench"
        run(*workbench, "import", work / "project", pages)
        run(*workbench, "export", work / "project", work / "export", "--profile", "kraken")
    return sorted((work / "export").rglob("*.xml"))


def trained(python, files, work):
    if not any(work.glob("model/*.safetensors")):
        options = "-f binary -u NFD -q fixed -N 5 -r 0.002 -p 0.97 --schedule cosine --cos-max 5"
        ketos = python.with_name("ketos"), "-s", 1, "--workers", 0, "--threads", 1
        run(*ketos, "compile", "-f", "page", "-o", lines := work / "lines.arrow", *files)
        run(*ketos, "train", "-s", SPEC, *options.split(), "-o", work / "model", lines)
    return sorted(work.glob("model/*.safetensors"))


def error(truths, texts):
    truths, texts = (
        [unicodedata.normalize("NFD", " ".join(text.split())) for text in side]
        for side in (truths, texts)
    )
    return 100 * sum(map(Levenshtein.distance, truths, texts)) / max(sum(map(len, truths)), 1)


def best_path(codec, probabilities):
    best = probabilities.argmax(1)
    return codec.decode(best[np.diff(best, prepend=0) != 0])


def compare(python, model, file, count):
    script = Path(__file__).with_name("kraken_predictions.py")
    theirs = json.loads(run(python, script, model, file, count))
    lines = [line for line in read_layout(read_xml(file), file.stem).page.lines if line.text]
    lines = [line for line in lines if line.id in theirs["texts"]]
    image = read_image(next(p for p in file.parent.glob(f"{file.stem}.*") if p != file))
    recognizer = KrakenRecognizer.of(load_network(model), shipped_recognizer())
    recognizer.read(image, lines[:1])

    began = time.process_time()
    outputs = recognizer.read(image, lines)
    ours = [best_path(output.codec, output.probabilities) for output in outputs]
    reading = time.process_time() - began
    began = time.process_time()
    recognizer.own.read(image, lines)
    features = time.process_time() - began

    truths = [line.text for line in lines]
    kraken = [theirs["texts"][line.id] for line in lines]
    each = 1000 / len(lines)
    print(f"{model.name}, {len(lines)} lines")
    print(f"  error: kraken {error(truths, kraken):.2f}%, here {error(truths, ours):.2f}%")
    print(f"  characters that differ from kraken's: {error(kraken, ours):.2f}%")
    print(f"  CPU ms a line: kraken {theirs['reading'] * each:.1f}, here {reading * each:.1f}")
    print(f"  of ours, {features * each:.1f} ms go to the features for search by example")
    print(f"  kraken also takes {theirs['starting']:.1f} CPU-seconds to start")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("models", type=Path, nargs="*")
    parser.add_argument("--python", type=Path, required=True)
    parser.add_argument("--lines", type=int, default=1000, help="read only the first so many")
    arguments = parser.parse_intermixed_args()
    os.environ[PYTHON_VARIABLE] = str(arguments.python)
    *training, test = exported(arguments.pages, arguments.work)
    for model in arguments.models or trained(arguments.python, training, arguments.work):
        compare(arguments.python, model, test, arguments.lines)


if __name__ == "__main__":
    main()
