"""Runs in a trainer's environment: its own command, noting each line that its data set delivers.

python counted_training.py LOG ketos|pylaia ARGUMENT...
"""

import json
import sys
from pathlib import Path


def noting(dataset: type, describe, log: Path) -> None:
    """A file, because trainers load their lines in other processes."""
    deliver = dataset.__getitem__

    def noted(self, index):
        item = deliver(self, index)
        if line := describe(self, index):
            with log.open("a") as file:
                file.write(json.dumps(line) + "\n")
        return item

    dataset.__getitem__ = noted


def kraken_line(dataset, index):
    """kraken quietly delivers another line in place of one that it cannot cut out."""
    if index not in dataset.failed_samples:
        (image, baseline, _), *_ = dataset.training_set[index]
        return [str(getattr(image, "filename", image)), str(baseline), int(index)]


def main() -> None:
    log, trainer = Path(sys.argv.pop(1)), sys.argv.pop(1)
    if trainer == "ketos":
        from kraken.ketos import cli as command
        from kraken.lib.dataset import PolygonGTDataset

        noting(PolygonGTDataset, kraken_line, log)
    else:
        from laia.data import TextImageFromTextTableDataset
        from laia.scripts.htr.train_ctc import main as command

        noting(TextImageFromTextTableDataset, lambda dataset, index: dataset._ids[index], log)
    command()


if __name__ == "__main__":
    main()
