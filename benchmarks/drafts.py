"""The error and the confidence of drafts, on the corpus's held-out manuscripts.

python benchmarks/drafts.py LINES [--fit] [--weights]

Every fourth line is read as it is, and as many strongly distorted, which stand for hard hands.
Some are read upside down too, and stand for scripts that the recogniser does not know.
--fit prints the calibration for recognition/drafts.py; --weights tries other language weights.
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein
from sklearn.linear_model import LogisticRegression

from ms_workbench.evaluation.reading import character_error
from ms_workbench.recognition import ctc, drafts
from ms_workbench.recognition.layers import STRIDE
from ms_workbench.recognition.line_ink import HEIGHT, FramedLine
from ms_workbench.recognition.network_recognizer import shipped_recognizer
from ms_workbench.recognition.scripts import in_their_scripts
from ms_workbench.training.datasets.augmentation import distorted
from ms_workbench.training.datasets.line_store import STORED_HEIGHT, load_lines
from ms_workbench.training.datasets.mixture import is_held_out
from ms_workbench.training.datasets.targets import target_text


def held_out(folder):
    found = defaultdict(list)
    for path in sorted(folder.glob("*+*.npz")):
        with np.load(path) as file:
            if not any(is_held_out(m, str(file["language"])) for m in set(file["manuscripts"])):
                continue
        source = load_lines(path)
        for line in source.lines:
            text = target_text(line.text, source.language)
            if text and is_held_out(line.manuscript, source.language) and not source.expanded:
                found[line.manuscript].append((line.ink(), text))
    return [own[:: max(4, len(own) // 50)] for own in found.values()]


def read(lines, rng, turned=False):
    outputs = []
    for ink, _ in lines:
        width, top = ink.shape[1] // STRIDE * STRIDE, (STORED_HEIGHT - HEIGHT) // 2
        ink = distorted(ink, width, HEIGHT, rng, 1.8) if rng else ink[top:-top, :width]
        framed = FramedLine(ink[::-1, ::-1] if turned else ink, np.zeros((width // STRIDE, 2)), 1)
        outputs.append(shipped_recognizer().read_framed(framed))
    return list(zip(in_their_scripts(outputs), (text for _, text in lines), strict=True))


def error(pages):
    pairs = []
    for page in pages:
        drafter = drafts.Drafter([output for output, _ in page])
        pairs += [(text, drafter.line(output).text) for output, text in page]
    return 100 * character_error(pairs)


def judged_words(pages):
    for page in pages:
        drafter = drafts.Drafter([output for output, _ in page])
        for output, text in page:
            words, true = drafter.words(output), output.codec.decode(output.codec.encode(text))
            texts = [output.codec.decode(word.hypotheses[0].classes) for word in words]
            wrong = {
                place
                for edit in Levenshtein.editops(texts, true.split())
                if edit.tag != "insert"
                for place in [edit.src_pos]
            }
            yield from ((word, place not in wrong) for place, word in enumerate(words))


if __name__ == "__main__":
    manuscripts = held_out(Path(sys.argv[1]))
    plain = [read(lines, None) for lines in manuscripts]
    hard = [read(lines, np.random.default_rng(0)) for lines in manuscripts]
    foreign = [read(lines[::3], None, turned=True) for lines in manuscripts]
    greedy = [
        (text, output.codec.decode(ctc.best_path(output.probabilities)[0]))
        for page in plain
        for output, text in page
    ]
    print(f"{len(greedy)} lines of {len(plain)} manuscripts")
    print(f"Error {100 * character_error(greedy):.1f} alone, {error(plain):.1f} with the language")
    words, right = zip(*judged_words(plain + hard + foreign), strict=True)
    if "--fit" in sys.argv:
        fit = LogisticRegression(C=100, fit_intercept=False).fit([w.evidence for w in words], right)
        print("Calibration", fit.coef_[0].round(2).tolist())
        drafts._CALIBRATION = fit.coef_[0]
    confidence, right = np.array([word.confidence for word in words]), np.array(right)
    for low in np.arange(0, 1, 0.2):
        own = (low <= confidence) & (confidence < low + 0.2)
        print(
            f"{own.sum()} words: {confidence[own].mean():.0%} sure, {right[own].mean():.0%} right"
        )
    if "--weights" in sys.argv:
        for drafts.WEIGHT, drafts.BONUS in ((0.45, 1.1), (0.6, 1.4), (0.75, 1.7)):
            print(drafts.WEIGHT, drafts.BONUS, f"{error(plain):.2f}, distorted {error(hard):.2f}")
