"""kraken's recognition models: converted to ONNX once, and then run without torch."""
