"""Runs in kraken's environment: prints, as JSON, what a model reads and the CPU time it takes."""

import json
import sys
import time

import torch
from kraken.configs import RecognitionInferenceConfig
from kraken.lib.xml import XMLPage
from kraken.tasks import RecognitionTaskModel
from PIL import Image

if __name__ == "__main__":
    torch.set_num_threads(1)
    model = RecognitionTaskModel.load_model(sys.argv[1])
    config = RecognitionInferenceConfig(accelerator="cpu", num_line_workers=0)
    starting, reading, texts = time.process_time(), 0.0, {}
    for file in sys.argv[2:]:
        segmentation = XMLPage(file).to_container()
        image = Image.open(segmentation.imagename)
        image.load()
        began = time.process_time()
        records = list(model.predict(image, segmentation, config))
        reading += time.process_time() - began
        texts[file] = {record.id: record.prediction for record in records}
    print(json.dumps({"texts": texts, "starting": starting, "reading": reading}))
