"""Runs in kraken's environment: prints, as JSON, what a model reads and the CPU time it takes."""

import json
import sys
import time
from dataclasses import replace

import torch
from kraken.configs import RecognitionInferenceConfig
from kraken.lib.xml import XMLPage
from kraken.tasks import RecognitionTaskModel
from PIL import Image

if __name__ == "__main__":
    torch.set_num_threads(1)
    model = RecognitionTaskModel.load_model(sys.argv[1])
    config = RecognitionInferenceConfig(accelerator="cpu", num_line_workers=0)
    starting = time.process_time()
    page = XMLPage(sys.argv[2]).to_container()
    image = Image.open(page.imagename)
    list(model.predict(image, replace(page, lines=page.lines[:1]), config))
    began = time.process_time()
    records = list(
        model.predict(image, replace(page, lines=page.lines[: int(sys.argv[3])]), config)
    )
    reading = time.process_time() - began
    texts = {record.id: record.prediction for record in records}
    print(json.dumps({"texts": texts, "starting": starting, "reading": reading}))
