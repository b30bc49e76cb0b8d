"""The quaternion GAN beside its real-valued twin, as mean IoU of the text in each picture.

python benchmarks/text_zones.py [DATA/training] [--steps N]

There are no photographs of real inscriptions here. Without a folder it is scored on colour
composites, 55 to learn from and 24 to test on; with one, on the text zones of its manuscripts,
every tenth of which is held out whole.
"""

import argparse
import time
from pathlib import Path

import cv2
import numpy as np
import torch
from composites import composite

from ms_workbench.evaluation.segmentation import mask_overlap
from ms_workbench.formats.images.reading import read_image
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.layout.regions.text_zones import Zoned, text_probabilities
from ms_workbench.training.datasets.detector_pages import manuscripts
from ms_workbench.training.networks import zone_gan
from ms_workbench.training.tasks.layout.pages import shows_writing
from ms_workbench.training.tasks.layout.zones import STEPS, analysed_overlap, proposed_overlap


def pictures(data: Path | None, held_out: bool):
    if data is None:
        yield from (composite(n, held_out) for n in range(24 if held_out else 55))
        return
    for folder in manuscripts(data, held_out=held_out):
        for xml in sorted(folder.glob("*.xml"))[:2]:
            regions = filter(shows_writing, read_layout(read_xml(xml), xml.stem).page.regions)
            yield read_image(xml.with_suffix(".webp")), [region.boundary for region in regions]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("data", nargs="?", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    learned = [Zoned.of(*picture) for picture in pictures(arguments.data, False)]
    tested, plain = [], []
    for image, outlines in pictures(arguments.data, True):
        tested.append(Zoned.of(image, outlines))
        plain.append(analysed_overlap(image, tested[-1]))
    print(f"{len(learned)} pictures to learn from, {len(tested)} to test on")
    print(f"everything is text: IoU {100 * np.mean([page.text.mean() for page in tested]):.1f}")
    print(f"plain analysis: IoU {100 * np.mean(plain):.1f}")
    for name, quaternion in (("quaternion", True), ("real-valued", False)):
        start = time.process_time()
        network = zone_gan.train(learned, arguments.steps, lambda *_: None, quaternion=quaternion)
        raw = np.mean(
            [mask_overlap(text, text_probabilities(view, network) > 0.5) for view, text in tested]
        )
        print(
            f"{name}: IoU {100 * raw:.1f}, as proposed regions "
            f"{100 * proposed_overlap(tested, network):.1f}; "
            f"{zone_gan.count_weights(quaternion):,} weights, "
            f"{len(network) // 1000} kB; {time.process_time() - start:.0f} CPU-s",
            flush=True,
        )


if __name__ == "__main__":
    main()
