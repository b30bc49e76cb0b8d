"""Which way a transcription reads."""

import unicodedata
from collections import Counter


def reads_leftwards(text: str) -> bool:
    """Whether most of its letters belong to right-to-left scripts."""
    classes = Counter(map(unicodedata.bidirectional, text))
    return classes["R"] + classes["AL"] > classes["L"]
