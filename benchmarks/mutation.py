"""Imports seeded mutations of valid PAGE, ALTO, METS and IIIF files, and exports the results.

python -m benchmarks.mutation [CASES]
"""

import faulthandler
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from tests.formats.mutation import KINDS, try_case

_HANG = 60  # seconds


def main() -> int:
    cases = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    outcomes: Counter[tuple[str, bool]] = Counter()
    failures, slowest = 0, 0.0
    for seed in range(cases):
        faulthandler.dump_traceback_later(_HANG, exit=True)
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            try:
                outcomes[try_case(seed, Path(folder))] += 1
            except Exception:  # noqa: BLE001 - counting them is the point
                failures += 1
                print(f"Seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
        slowest = max(slowest, time.perf_counter() - start)
    for kind in KINDS:
        print(f"{kind}: {outcomes[kind, True]} imported, {outcomes[kind, False]} refused")
    print(f"{failures} failures in {cases} cases; the slowest took {slowest:.2f} s")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
