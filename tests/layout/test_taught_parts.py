"""The parts of taught layout, against independent references."""

import numpy as np
import pytest
from sklearn.svm import SVC

from ms_workbench.layout.binarization.scribbles import with_scribbles
from ms_workbench.layout.regions.cells import FEATURES, Cells
from ms_workbench.layout.regions.classifier import WRITING, ClassMachine, OwnClass
from ms_workbench.model.page import Scribble


@pytest.mark.parametrize("count", [2, 4])
def test_the_stored_machine_votes_as_scikit_learn_does(count):
    random = np.random.default_rng(0)
    labels = np.arange(count).repeat(100)
    features = random.normal(size=(len(labels), FEATURES)) + np.eye(FEATURES)[labels] * 5
    classes = tuple(OwnClass(WRITING, f"class {n}") for n in range(count))
    machine = ClassMachine.load(ClassMachine.fit(classes, features[::2], labels[::2]).dump())
    reference = SVC(C=4, gamma=1).fit(features[::2] * machine.scale, labels[::2])
    # Far apart, so that no cell has a neighbour's vote.
    inked = np.arange(8 * len(features[1::2]))[None] % 8 == 0
    found = machine.probabilities(Cells(inked, features[1::2], 16))[inked].argmax(1)
    assert machine.classes == classes
    # Coupled probabilities and counted votes part only where classes tie.
    assert np.mean(found == reference.predict(features[1::2] * machine.scale)) > 0.95


def test_an_ink_scribble_takes_the_strokes_under_it_and_a_later_one_overrules_it():
    image = np.full((100, 200), 220, np.uint8)
    image[20:80, 50:54] = image[20:80, 150:154] = 190
    none = np.zeros(image.shape, bool)
    ink = Scribble(path=((10, 50), (190, 50)), width=20, ink=True)
    found = with_scribbles(none, image, [ink])
    assert np.array_equal(found[42:58], image[42:58] < 200)
    assert not found[:38].any() and not none.any()
    blot = Scribble(path=((152, -30), (152, 130)), width=10, ink=False)
    found = with_scribbles(none, image, [ink, blot])
    assert found[50, 52] and not found[:, 100:].any()


@pytest.mark.parametrize("ink", [True, False])
def test_a_scribble_beside_the_page_changes_nothing(ink):
    image, known = np.full((50, 50), 220, np.uint8), np.eye(50, dtype=bool)
    beside = Scribble(path=((-300, -300), (-200, -300)), width=10, ink=ink)
    assert np.array_equal(with_scribbles(known, image, [beside]), known)


def test_a_quaternion_convolution_is_the_hamilton_product_with_a_quarter_of_the_weights():
    torch = pytest.importorskip("torch")
    from ms_workbench.training.networks.quaternions import Resampling
    from ms_workbench.training.networks.zone_gan import count_weights

    layer = Resampling(4, 4, quaternion=True)
    with torch.no_grad():
        layer.weight.zero_()
        layer.weight[0, 0, :, 1, 1] = torch.tensor([1.0, 2, 3, 4])
    pixel = torch.tensor([5.0, 6, 7, 8]).reshape(1, 4, 1, 1).expand(1, 4, 2, 2)
    # (1 + 2i + 3j + 4k)(5 + 6i + 7j + 8k), which differs from the product the other way round.
    assert layer(pixel).flatten().tolist() == [-60, 12, 30, 24]
    assert count_weights(True) / count_weights(False) == pytest.approx(0.25, abs=0.002)


def test_the_detector_that_teaching_starts_from_is_the_shipped_one():
    torch = pytest.importorskip("torch")
    pytest.importorskip("onnx")
    from ms_workbench.bundled import resource
    from ms_workbench.imaging.networks import run_network
    from ms_workbench.training.detector import loaded

    view = np.random.default_rng(0).uniform(-1, 0, (1, 1, 64, 96)).astype(np.float32)
    network = loaded(resource("models/baselines.onnx").read_bytes())
    found = network(torch.from_numpy(view)).sigmoid().detach().numpy()
    assert found == pytest.approx(run_network("baselines", view)[0], abs=1e-4)
