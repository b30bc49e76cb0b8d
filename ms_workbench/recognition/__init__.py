"""Line image in, character probabilities out; decoding; alignment of a known text."""
