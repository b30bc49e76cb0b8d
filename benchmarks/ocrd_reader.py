"""Runs in OCR-D's environment: prints, as JSON, its validators' errors for each file."""

import json
import sys
from pathlib import Path

from ocrd_validators import PageValidator, XsdPageValidator


def errors(file: str) -> list[str]:
    reports = XsdPageValidator.validate(Path(file)), PageValidator.validate(filename=file)
    return [str(error)[:200] for report in reports for error in report.errors]


if __name__ == "__main__":
    print(json.dumps({file: errors(file) for file in sys.argv[1:]}))
