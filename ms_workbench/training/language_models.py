"""Makes the shipped language models.

python -m ms_workbench.training.language_models LINES TEXTS OUT.npz

LINES holds the corpus builder's files, and TEXTS the running text that the renderer gathered.
"""

import argparse
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from ms_workbench.imaging.packing import pack
from ms_workbench.recognition.language_model import LanguageModel
from ms_workbench.recognition.scripts import script_of
from ms_workbench.training.datasets.mixture import is_held_out
from ms_workbench.training.datasets.targets import target_text

_NGRAMS = dict.fromkeys(("lat", "fro", "fra", "deu", "eng", "grc", "ara"), 220_000)
_FEWER_NGRAMS = 60_000
_MOST_CHARACTERS = 2_500_000
_JOINED = {"frm": "fro", "oci": "fro"}


def texts_by_language(lines: Path, texts: Path) -> dict[str, list[str]]:
    """Without the held-out manuscripts, and the sources that write abbreviations out."""
    found: dict[str, list[str]] = defaultdict(list)
    for path in sorted(lines.glob("*+*.npz")):
        with np.load(path) as source:
            language = str(source["language"])
            pairs = zip(source["texts"].tolist(), source["manuscripts"].tolist(), strict=True)
            if not source["expanded"]:
                kept = [text for text, manuscript in pairs if not is_held_out(manuscript, language)]
                found[_JOINED.get(language, language)] += kept
    for path in sorted(texts.glob("*.txt")):
        found[path.stem] += path.read_text("utf-8")[:_MOST_CHARACTERS].splitlines()
    # Greek is often transcribed without its accents.
    found["grc"] += [_unaccented(text) for text in found["grc"][::2]]
    return {name: [target_text(text, name) for text in own] for name, own in found.items() if own}


def _unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("lines", "texts", "out"):
        parser.add_argument(name, type=Path)
    arguments, packed = parser.parse_args(), {}
    for language, texts in texts_by_language(arguments.lines, arguments.texts).items():
        scripts = Counter(filter(None, map(script_of, "".join(texts[:500]))))
        model = LanguageModel.of(filter(None, texts), _NGRAMS.get(language, _FEWER_NGRAMS))
        packed[f"{language}-{scripts.most_common(1)[0][0]}"] = model.packed()
        print(f"{language}: {sum(map(len, texts)):,} characters, {len(model.table) // 3:,} n-grams")
    arguments.out.write_bytes(pack(packed, compress=True))


if __name__ == "__main__":
    main()
