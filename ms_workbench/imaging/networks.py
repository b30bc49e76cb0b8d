"""Runs ONNX networks: those shipped in `resources/models`, and those taught in a project."""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ms_workbench.bundled import resource
from ms_workbench.errors import WorkbenchError

Network = str | bytes
"""The name of a shipped network, or the content of an ONNX file."""


def run_network(network: Network, batch: NDArray) -> list[NDArray[np.float32]]:
    """The outputs for its one input. Raises ValueError if taught content cannot take the batch."""
    if isinstance(network, str):
        return _run(_shipped(network), batch)
    try:
        return _run(_taught(network), batch)
    except Exception as error:  # ONNX Runtime's errors share no narrower class
        raise ValueError(f"The network cannot be run: {error}") from error


def _run(session: Any, batch: NDArray) -> list[NDArray[np.float32]]:
    feed = {session.get_inputs()[0].name: np.ascontiguousarray(batch, np.float32)}
    return list(session.run(None, feed))


@cache
def _shipped(name: str) -> Any:
    path = resource(f"models/{name}.onnx")
    if not path.is_file():
        raise WorkbenchError(f"The model {path} is missing. Install MS Workbench again.")
    return open_session(path)


@lru_cache(3)
def _taught(content: bytes) -> Any:
    return open_session(content)


def open_session(source: Path | bytes) -> Any:
    import onnxruntime  # slow to load, and most commands run no network

    onnxruntime.disable_telemetry_events()  # Windows' own tracing
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # pages already run in parallel
    options.enable_cpu_mem_arena = False  # it would keep the largest page's memory for good
    options.log_severity_level = 4  # errors are raised
    return onnxruntime.InferenceSession(source, options, ["CPUExecutionProvider"])
