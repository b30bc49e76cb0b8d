"""The training loop of the small models: seeded, resumable, and ending in an ONNX file."""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from ms_workbench.files import replacing


def fit(
    network: nn.Module,
    loss_of: Callable[[np.random.Generator], Tensor],
    steps: int,
    rate: float,
    checkpoint: Path,
    decay: float = 0.02,
) -> None:
    """Goes on from `checkpoint` if a stopped run left one, and removes it at the end."""
    first = 0
    if checkpoint.exists():
        saved = dict(np.load(checkpoint))
        first = int(saved.pop("step"))
        network.load_state_dict({name: torch.from_numpy(value) for name, value in saved.items()})
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=decay)
    losses = []
    for step in range(first, steps):
        warmth = min((step - first + 1) / 40, 1)
        optimiser.param_groups[0]["lr"] = rate * warmth * min(1, 1.4 * (1 - step / steps))
        loss = loss_of(np.random.default_rng(step))
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        losses.append(loss.item())
        if len(losses) >= steps / 8:
            print(f"step {step + 1}: loss {np.mean(losses):.3f}", file=sys.stderr)
            losses.clear()
            weights = {name: value.numpy() for name, value in network.state_dict().items()}
            with replacing(checkpoint) as path, path.open("wb") as file:
                np.savez(file, step=step + 1, **weights)
    checkpoint.unlink(missing_ok=True)


def export(network: nn.Module, shape: tuple[int, ...], free: tuple[int, ...], out: Path) -> None:
    """`shape` is that of an input, whose `free` axes may have any size."""
    names = "given", "found"
    with replacing(out) as path:
        torch.onnx.export(
            network.eval(),
            (torch.zeros(shape),),
            str(path),
            input_names=names[:1],
            output_names=names[1:],
            dynamic_axes={name: {axis: f"{name}_{axis}" for axis in free} for name in names},
            dynamo=False,
        )
