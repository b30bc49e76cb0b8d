"""Writes a kraken recognition model as ONNX: `python kraken_to_onnx.py MODEL FOLDER`.

It runs in whichever Python has kraken and onnx, so it imports nothing from MS Workbench. FOLDER
gets `model.onnx`, and `probe.npz` with test inputs and kraken's own outputs for them. If the model
cannot be converted, FOLDER gets `refusal.txt` instead, with a word for the kind of fault on its
first line and the details below.
"""

import json
import sys
from pathlib import Path

try:
    import numpy as np
    import onnx
    import torch
    from kraken.models import load_models
except ImportError as error:
    Path(sys.argv[2], "refusal.txt").write_text(f"install\n{error}", "utf-8")
    sys.exit(1)

# Other widths than the traced one, odd and even, show whether the graph kept the width open.
TRACED_WIDTH, PROBED_WIDTHS = 256, (131, 202)


class Refusal(Exception):
    """Its arguments are the kind of fault and the details."""


class Probabilities(torch.nn.Module):
    """One line, as 1 x channels x height x width, in; frames x classes out."""

    def __init__(self, network):
        super().__init__()
        self.network = network

    def forward(self, line):
        logits, _ = self.network(line, None)
        return logits[0, :, 0].transpose(0, 1).softmax(1)


class FixedKernels(torch.overrides.TorchFunctionMode):
    """PP-OCR pools over its maps' whole height, which ONNX needs as a constant."""

    def __torch_function__(self, function, types, args=(), kwargs=None):
        kwargs = dict(kwargs or {})
        if function is torch.nn.functional.avg_pool2d and "kernel_size" in kwargs:
            kwargs["kernel_size"] = [int(side) for side in kwargs["kernel_size"]]
        return function(*args, **kwargs)


def recognition_model(path):
    try:
        models = load_models(path)
    except Exception as error:
        raise Refusal("damaged", error) from error
    for model in models:
        if "recognition" in model.model_type and getattr(model, "codec", None) is not None:
            return model
    tasks = sorted({task.replace("_", " ") for model in models for task in model.model_type})
    if not models or "recognition" in tasks:
        raise Refusal("unsupported", "it has no codec, or needs a newer kraken")
    raise Refusal("task", " and ".join(tasks))


def convert(path, folder):
    model = recognition_model(path)
    _, channels, height, width = model.input
    if width or not height:
        raise Refusal("unsupported", "it does not take lines of one height and any length")
    if any(len(classes) != 1 for classes in model.codec.c2l.values()):
        raise Refusal("unsupported", "its codec spells a character with several classes")
    network = Probabilities(model.nn).float().eval()
    torch.manual_seed(0)
    probe = {}
    for number, length in enumerate(PROBED_WIDTHS):
        line = torch.rand(1, channels, height, length)
        probe |= {f"line{number}": line.numpy(), f"output{number}": network(line).numpy()}
    np.savez(folder / "probe.npz", **probe)
    with FixedKernels():
        torch.onnx.export(
            network,
            (torch.rand(1, channels, height, TRACED_WIDTH),),
            folder / "model.onnx",
            input_names=["line"],
            output_names=["probabilities"],
            dynamic_axes={"line": {3: "width"}, "probabilities": {0: "frames"}},
            opset_version=17,
            dynamo=False,
        )
    facts = {
        "classes": {text: int(classes[0]) for text, classes in model.codec.c2l.items()},
        "boxes": model.seg_type == "bbox",
        "binary": model.one_channel_mode == "1",
    }
    graph = onnx.load(folder / "model.onnx")
    onnx.helper.set_model_props(graph, {"kraken": json.dumps(facts)})
    onnx.save(graph, folder / "model.onnx")


def main(path, folder):
    try:
        with torch.no_grad():
            convert(path, folder)
    except Exception as error:  # noqa: BLE001
        kind, details = error.args if isinstance(error, Refusal) else ("unsupported", error)
        (folder / "refusal.txt").write_text(f"{kind}\n{details}", "utf-8")
        sys.exit(1)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
