"""Every benchmark, each a ratio taken in one run: `make bench`. Name some to run only those; see --help."""

import argparse
import tempfile
from pathlib import Path

import kernels
import tracking

BENCHMARKS = {
    "rainflow": kernels.rainflow,
    "material_point": kernels.material_point,
    "section": kernels.section,
    "whole_life": kernels.whole_life,
    "samples": kernels.samples,
    "cold": tracking.cold,
    "questions": tracking.questions,
    "many_records": tracking.many_records,
    "large_record": tracking.large_record,
    "waits": tracking.waits,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(BENCHMARKS))
    parser.add_argument("--scale", type=float, default=1.0, help="a share of the full size of fleets and records")
    arguments = parser.parse_args()
    for name in arguments.names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            for line in BENCHMARKS[name](Path(folder), arguments.scale):
                print(f"{name}: {line}", flush=True)
