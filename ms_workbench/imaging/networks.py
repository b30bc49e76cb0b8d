"""Runs the ONNX networks shipped in `resources/models`."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ms_workbench.bundled import resource
from ms_workbench.errors import WorkbenchError


def run_network(name: str, batch: NDArray) -> list[NDArray[np.float32]]:
    """The outputs of `<name>.onnx` for its one input."""
    session = _session(name)
    feed = {session.get_inputs()[0].name: np.ascontiguousarray(batch, np.float32)}
    return list(session.run(None, feed))


@cache
def _session(name: str) -> Any:
    import onnxruntime  # slow to load, and most commands run no network

    onnxruntime.disable_telemetry_events()
    path = resource(f"models/{name}.onnx")
    if not path.is_file():
        raise WorkbenchError(f"The model {path} is missing. Install MS Workbench again.")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # pages already run in parallel
    options.enable_cpu_mem_arena = False  # it would keep the largest page's memory for good
    return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
