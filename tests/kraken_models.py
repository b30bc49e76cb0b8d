"""A converted model small enough to know by heart: it reads bars by where they stand."""

import json

import numpy as np
import pytest

from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line

HEIGHT = 32


def bar_reader(classes=None, channels=1, **facts):
    """A bar in the upper half of the line is class 1, and one in the lower half class 2."""
    onnx = pytest.importorskip("onnx")
    helper, floats = onnx.helper, onnx.TensorProto.FLOAT
    weights = np.zeros((3, channels, HEIGHT, 2), np.float32)
    weights[1, :, :16] = weights[2, :, 16:] = 2 / channels
    weights[1, :, 16:] = weights[2, :, :16] = -2 / channels
    constants = {"w": weights, "b": np.float32([15, 0, 0]), "shape": np.int64([3, -1])}
    nodes = [
        helper.make_node("Conv", ["line", "w", "b"], ["maps"], strides=[1, 2]),
        helper.make_node("Reshape", ["maps", "shape"], ["rows"]),
        helper.make_node("Transpose", ["rows"], ["logits"]),
        helper.make_node("Softmax", ["logits"], ["probabilities"]),
    ]
    graph = helper.make_graph(
        nodes,
        "bars",
        [helper.make_tensor_value_info("line", floats, [1, channels, HEIGHT, "width"])],
        [helper.make_tensor_value_info("probabilities", floats, ["frames", 3])],
        [onnx.numpy_helper.from_array(value, name) for name, value in constants.items()],
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])
    facts = {"classes": classes or {"a": 1, "b": 2}, "boxes": False, "binary": False} | facts
    helper.set_model_props(model, {"kraken": json.dumps(facts)})
    return model.SerializeToString()


def barred_page(text):
    """An image and its one line. The nth bar has its middle at x = 140 + 60n."""
    image = np.full((300, 700, 3), 240, np.uint8)
    for place, letter in enumerate(text):
        top = 104 if letter == "a" else 132
        image[top : top + 28, 130 + 60 * place : 150 + 60 * place] = 10
    return image, Line(boundary=Box(100, 100, 600, 164).corners, baseline=((100, 150), (600, 150)))
