"""MS Workbench: layout, word spotting and ground truth for manuscript scans."""

import os

# ONNX Runtime reads this as it loads. Without it, it keeps a device id and an upload queue.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
