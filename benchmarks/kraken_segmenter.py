"""Runs in kraken's environment: prints, as JSON, its default segmenter's baselines and CPU time."""

import json
import sys
import time

import torch
from kraken.configs import SegmentationInferenceConfig
from kraken.tasks import SegmentationTaskModel
from PIL import Image

if __name__ == "__main__":
    torch.set_num_threads(1)
    model, config = SegmentationTaskModel.load_model(), SegmentationInferenceConfig()
    found = {}
    for file in sys.argv[1:]:
        start = time.process_time()
        lines = model.predict(Image.open(file), config).lines
        baselines = [[[int(x), int(y)] for x, y in line.baseline] for line in lines]
        found[file] = {"baselines": baselines, "seconds": time.process_time() - start}
    print(json.dumps(found))
