"""The training loop of the small models: seeded, resumable, and ending in an ONNX file."""

import io
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from ms_workbench.files import replacing


def spare_a_core() -> None:
    """PyTorch's threads wait for each other at every layer: one that shares a core stalls all."""
    torch.set_num_threads(min(torch.get_num_threads(), max((os.cpu_count() or 1) - 1, 1)))


def fit(
    network: nn.Module,
    loss_of: Callable[[np.random.Generator], Tensor],
    steps: int,
    rate: float,
    checkpoint: Path | None,
    decay: float = 0.02,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Goes on from `checkpoint` if a stopped run left one, and removes it at the end.

    `progress` is told each step and their number, in place of the log of losses.
    """
    spare_a_core()
    first = 0
    if checkpoint and checkpoint.exists():
        saved = dict(np.load(checkpoint))
        first = int(saved.pop("step"))
        network.load_state_dict({name: torch.from_numpy(value) for name, value in saved.items()})
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=decay)
    losses = []
    for step in range(first, steps):
        if progress:
            progress(step, steps)
        warmth = min((step - first + 1) / 40, 1)
        optimiser.param_groups[0]["lr"] = rate * warmth * min(1, 1.4 * (1 - step / steps))
        loss = loss_of(np.random.default_rng(step))
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        losses.append(loss.item())
        if len(losses) >= steps / 8:
            if not progress:
                print(f"step {step + 1}: loss {np.mean(losses):.3f}", file=sys.stderr)
            losses.clear()
        if checkpoint and not losses:
            weights = {name: value.numpy() for name, value in network.state_dict().items()}
            with replacing(checkpoint) as path, path.open("wb") as file:
                np.savez(file, step=step + 1, **weights)
    if checkpoint:
        checkpoint.unlink(missing_ok=True)


def exported(network: nn.Module, shape: tuple[int, ...], free: tuple[int, ...]) -> bytes:
    """An ONNX file. `shape` is that of an input, whose `free` axes may have any size."""
    names, content = ("given", "found"), io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # they are meant for programmers
        torch.onnx.export(
            network.eval(),
            (torch.zeros(shape),),
            content,
            input_names=names[:1],
            output_names=names[1:],
            dynamic_axes={name: {axis: f"{name}_{axis}" for axis in free} for name in names},
            dynamo=False,
        )
    return content.getvalue()


def export(network: nn.Module, shape: tuple[int, ...], free: tuple[int, ...], out: Path) -> None:
    with replacing(out) as path:
        path.write_bytes(exported(network, shape, free))
