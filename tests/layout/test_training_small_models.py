import cv2
import numpy as np
import onnxruntime
import pytest

torch = pytest.importorskip("torch")
pytest.importorskip("onnx")

from ms_workbench.training import binarisers, descent  # noqa: E402
from ms_workbench.training.datasets import ink_examples  # noqa: E402


@pytest.mark.filterwarnings("ignore")
def test_the_trained_unet_takes_planes_of_any_size(tmp_path):
    truth = cv2.putText(np.zeros((260, 300), np.uint8), "manor", (20, 140), 0, 3, 255, 4)
    specimen = ink_examples.InkExample("leaf", 220 - truth // 2, truth)
    binarisers.train_unet([specimen], tmp_path / "unet.onnx", steps=2)
    planes = np.zeros((1, 2, 48, 80), np.float32)
    (logits,) = onnxruntime.InferenceSession(tmp_path / "unet.onnx").run(None, {"given": planes})
    assert logits.shape == (1, 1, 48, 80) and (logits < 0).all()


def test_a_stopped_run_goes_on_from_its_checkpoint(tmp_path):
    network, checkpoint, draws = torch.nn.Linear(1, 1), tmp_path / "run.npz", []

    def loss_of(random):
        draws.append(random.random())
        if len(draws) == 6:
            raise KeyboardInterrupt
        return network(torch.ones(1)).sum()

    with pytest.raises(KeyboardInterrupt):
        descent.fit(network, loss_of, 16, 0.1, checkpoint)
    descent.fit(network, loss_of, 16, 0.1, checkpoint)
    assert draws[6:8] == draws[4:6] and len(draws) == 18 and not checkpoint.exists()
