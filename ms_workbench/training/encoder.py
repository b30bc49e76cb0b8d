"""Trains the line encoder: `python -m ms_workbench.training.encoder PAGES FONTS WORK`.

Run again with the same WORK folder, it carries on from its last checkpoint.
"""

import argparse
import itertools
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein
from torch import Tensor

from ms_workbench.recognition.alphabet import BLANK, spell
from ms_workbench.training.datasets.encoder_lines import (
    TrainingLine,
    distorted,
    is_held_out,
    load_samples,
    plain,
)
from ms_workbench.training.networks.encoder import Encoder, export

_RATE = 2.5e-3
_COLUMNS = 4096  # in a batch
_CHECKPOINT_SECONDS = 240


def train(samples: list[TrainingLine], work: Path, minutes: float, seed: int) -> None:
    torch.manual_seed(seed)
    network = Encoder().to(memory_format=torch.channels_last)  # type: ignore[call-overload,unused-ignore]
    optimiser = torch.optim.AdamW(
        network.parameters(), betas=(0.9, 0.98), weight_decay=0.05, fused=True
    )
    step, spent = _restore(work / "checkpoint.npz", network)
    held_out = [sample for sample in samples if is_held_out(sample)]
    batches = _batches([s for s in samples if not is_held_out(s)], seed + step)
    start, saved, losses = time.monotonic() - spent, spent, []
    for since, (lines, texts) in enumerate(batches, 1):
        spent = time.monotonic() - start
        left = 1 - spent / (60 * minutes)
        # The schedule follows the clock, so that training ends well on any machine.
        optimiser.param_groups[0]["lr"] = _RATE * min(since / 150, 1, max(left / 0.65, 0.01))
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(lines)[0]
        loss = _ctc(logits.float(), texts)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        losses.append(loss.item())
        if left <= 0 or spent > saved + _CHECKPOINT_SECONDS:
            weights = {name: value.numpy() for name, value in network.state_dict().items()}
            np.savez(work / "next.npz", progress=[step + since, spent], **weights)
            (work / "next.npz").replace(work / "checkpoint.npz")
            export(network, map(_alone, samples[:: len(samples) // 250 + 1]), work / "encoder.onnx")
            error = _error_rate(network, held_out if left <= 0 else held_out[::8])
            print(f"step {step + since}: loss {np.mean(losses):.3f}, CER {error:.1%}", flush=True)
            saved, losses = spent, []
        if left <= 0:
            return


def _restore(path: Path, network: Encoder) -> tuple[int, float]:
    if not path.is_file():
        return 0, 0
    with np.load(path) as kept:
        network.load_state_dict({name: torch.tensor(kept[name]) for name in network.state_dict()})
        return int(kept["progress"][0]), float(kept["progress"][1])


def _batches(samples: list[TrainingLine], seed: int) -> Iterator[tuple[Tensor, list[list[int]]]]:
    chance = np.random.default_rng(seed)
    texts = [spell(sample.text) for sample in samples]
    own = np.array([sample.pixels.shape[1] for sample in samples])
    least = 6 * np.array([len(text) for text in texts])
    while True:
        wanted = np.maximum(own * np.exp(chance.normal(0, 0.14, len(own))), least)
        # Few sizes of batch, because the convolutions are compiled anew for each.
        widths = (
            64 * 1.15 ** np.round(np.log(wanted / 64).clip(0) / np.log(1.15)) // 8 * 8
        ).astype(int)
        groups: list[np.ndarray] = []
        for width in np.unique(widths):
            alike, size = chance.permutation(np.flatnonzero(widths == width)), _COLUMNS // width
            groups += [alike[i : i + size] for i in range(0, len(alike) - size + 1, size)]
        for group in (groups[i] for i in chance.permutation(len(groups))):
            lines = np.stack([distorted(samples[i], int(widths[i]), chance) for i in group])
            batch = torch.from_numpy(lines)[:, None].contiguous(memory_format=torch.channels_last)
            yield batch, [texts[i] for i in group]


def _ctc(logits: Tensor, texts: list[list[int]]) -> Tensor:
    total = torch.nn.functional.ctc_loss(
        logits.log_softmax(2).transpose(0, 1),
        torch.tensor([letter for text in texts for letter in text]),
        torch.full((len(texts),), logits.shape[1]),
        torch.tensor([len(text) for text in texts]),
        reduction="sum",
        zero_infinity=True,
    )
    return total / sum(map(len, texts))


def _alone(sample: TrainingLine) -> Tensor:
    return torch.from_numpy(plain(sample))[None, None]


def _error_rate(network: Encoder, samples: list[TrainingLine]) -> float:
    network.eval()
    errors = letters = 0
    for sample in samples:
        with torch.no_grad():
            best = network(_alone(sample))[0][0].argmax(1).tolist()
        truth = spell(sample.text)
        errors += Levenshtein.distance([c for c, _ in itertools.groupby(best) if c != BLANK], truth)
        letters += len(truth)
    network.train()
    return errors / max(letters, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path, help="a folder a manuscript, of WebP and PAGE files")
    parser.add_argument("fonts", type=Path, help="latin/ and greek/, with fonts and words.txt")
    parser.add_argument("work", type=Path, help="for prepared lines, checkpoints and encoder.onnx")
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    arguments.work.mkdir(parents=True, exist_ok=True)
    samples = load_samples(arguments.pages, arguments.fonts, arguments.work / "lines.npz")
    print(f"{len(samples)} lines, {sum(map(is_held_out, samples))} held out", flush=True)
    train(samples, arguments.work, arguments.minutes, arguments.seed)


if __name__ == "__main__":
    main()
