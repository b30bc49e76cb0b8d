import json
import pickle
import subprocess
import sys
from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.errors import Cancelled, InputError
from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.kraken import conversion
from ms_workbench.recognition.kraken.labels import KrakenLabels
from ms_workbench.recognition.kraken.network import KrakenNetwork
from ms_workbench.recognition.kraken.recognizer import KrakenRecognizer, thinned
from ms_workbench.recognition.network_recognizer import shipped_recognizer
from tests.kraken_models import bar_reader, barred_page

HEADER = json.dumps({"__metadata__": {"kraken_meta": "{}"}}).encode()
SAFETENSORS = len(HEADER).to_bytes(8, "little") + HEADER
MAKE_MODELS = """
import sys
from kraken.lib.ppocr import PPOCRv6Model
from kraken.lib.vgsl import TorchVGSLModel
from kraken.models import write_coreml, write_safetensors
codec = {"a": [1], "é": [2], " ": [3]}
spec = "[1,32,0,1 Cr3,3,8 Gn2 Mp2,2 S1(1x0)1,3 Lbx8 O1c4]"
vgsl = TorchVGSLModel(vgsl=spec, codec=codec, model_type=["recognition"])
write_coreml([vgsl], sys.argv[1] + "/vgsl.mlmodel")
write_safetensors([PPOCRv6Model("tiny", 4, codec=codec)], sys.argv[1] + "/ppocr.safetensors")
"""


def text_of(codec, probabilities):
    best = probabilities.argmax(1)
    return codec.decode(best[np.diff(best, prepend=0) != 0])


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("degrees", [0, 12, 90, 180])
def test_a_line_is_read_at_any_angle_and_its_frames_lie_on_their_letters(channels, degrees):
    image, line = barred_page("abbaab")
    turn = cv2.getRotationMatrix2D((350, 350), degrees, 1)
    image = cv2.warpAffine(image, turn, (700, 700), borderMode=cv2.BORDER_REPLICATE)

    def turned(points):
        return tuple(map(tuple, np.array(points) @ turn[:, :2].T + turn[:, 2]))

    line = replace(line, boundary=turned(line.boundary), baseline=turned(line.baseline))
    network = KrakenNetwork.checked(bar_reader(channels=channels))
    recognizer = pickle.loads(pickle.dumps(KrakenRecognizer.of(network, shipped_recognizer())))
    (output,) = recognizer.read(image, [line])
    assert text_of(output.codec, output.probabilities) == "abbaab"
    assert len(output.features) == len(output.centres) == len(output.probabilities)
    x, best = ((output.centres - turn[:, 2]) @ turn[:, :2])[:, 0], output.probabilities.argmax(1)
    for place, letter in enumerate("abbaab"):
        on_bar = np.abs(x - 140 - 60 * place) < 12
        assert letter in [output.codec.labels[number] for number in best[on_bar]]


@given(st.lists(st.integers(0, 2), min_size=1, max_size=40), st.integers(1, 50), st.integers(0, 9))
def test_any_number_of_frames_keeps_the_text(classes, count, seed):
    rng, codec = np.random.default_rng(seed), Codec.of(["", " ", "a", "b"])
    probabilities = np.eye(4)[[0, 2, 3]][classes] + rng.random((len(classes), 4)) / 2
    nearest = np.sort(rng.integers(count, size=len(classes)))
    frames, places = thinned(probabilities, nearest, count)
    text = text_of(codec, probabilities)
    assert text_of(codec, probabilities[frames]) == text
    assert set(places) == set(range(count))
    assert len(frames) <= count + 2 * len(text)


@pytest.mark.parametrize("facts", [{}, {"boxes": True}, {"binary": True}])
@pytest.mark.parametrize(
    "boundary",
    [
        ((5, 5), (5, 5), (5, 5)),
        ((-90, -90), (-10, -90), (-10, -20)),
        ((0, 9), (699, 9), (699, 10)),
        ((650, 250), (9000, 250), (9000, 9000)),
    ],
)
def test_an_odd_outline_still_gives_frames(boundary, facts):
    image, line = barred_page("ab")
    line = replace(line, boundary=boundary, baseline=())
    probabilities, along = KrakenNetwork.checked(bar_reader(**facts)).read(image, line)
    assert len(probabilities) == len(along) > 0
    assert np.allclose(probabilities.sum(1), 1, atol=1e-4)


@pytest.mark.parametrize(
    ("frames", "text"),
    [
        ("cc_a_f_e\u0301", "café"),
        ("é_é", "éé"),
        ("(a)", "(a)"),
        ("ل_\u0654\u0654_ا_سس_", "سأل"),
        ("ل\u064eل_", "لَل"),
        ("(ב)_ _\u05b8_\u05bc_ב_", "בָּ (ב)"),
    ],
)
def test_krakens_visual_order_becomes_reading_order(frames, text):
    classes = {label: n for n, label in enumerate(dict.fromkeys("_" + frames))}
    labels = KrakenLabels({c: n for c, n in classes.items() if n}, len(classes) + 2)
    sure = np.eye(len(classes) + 2, dtype=np.float32)[[classes[c] for c in frames]]
    assert text_of(labels.codec, labels.translated(sure)) == text


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("empty.mlmodel", b"", "is damaged, or is not a kraken model"),
        ("page.safetensors", b"<html>Not found</html>", "is damaged, or is not a kraken model"),
        ("cut.safetensors", SAFETENSORS[:20], "is damaged, or is not a kraken model"),
        ("best.ckpt", b"PK\x03\x04...", "training checkpoint"),
        ("pickled.mlmodel", pickle.dumps({"vgsl": 1}), "could run code"),
        ("other.onnx", b"\x08\x07", "is damaged, or is not a kraken model that"),
        ("whole.safetensors", SAFETENSORS, "needs kraken"),
    ],
)
def test_a_wrong_file_is_named_with_its_fault(tmp_path, monkeypatch, name, content, cause):
    monkeypatch.setenv(conversion.PYTHON_VARIABLE, str(tmp_path / "no python"))
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name} .*{cause}"):
        conversion.load_network(tmp_path / name)


def test_a_conversion_can_be_cancelled(tmp_path, monkeypatch):
    def stop():
        raise Cancelled

    monkeypatch.setenv(conversion.PYTHON_VARIABLE, sys.executable)
    (tmp_path / "model.safetensors").write_bytes(SAFETENSORS)
    with pytest.raises(Cancelled):
        conversion.load_network(tmp_path / "model.safetensors", stop)


@pytest.mark.skipif(not conversion.kraken_python(), reason="kraken is not installed")
def test_krakens_own_files_convert(tmp_path):
    """The conversion itself refuses a network whose output differs from kraken's."""
    subprocess.run([conversion.kraken_python(), "-c", MAKE_MODELS, tmp_path], check=True)
    for name in ("vgsl.mlmodel", "ppocr.safetensors"):
        network = conversion.load_network(tmp_path / name)
        assert network.codec.labels == ("", " ", "a", "e\u0301")
        probabilities, _ = network.read(*barred_page("ab"))
        assert probabilities.shape[1] == 4
