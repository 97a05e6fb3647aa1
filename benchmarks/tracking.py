"""The flow at the scale of a fleet. Times that leave out Prefect's start-up come from a process that has run once."""

import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from fleets import write_fleet, write_record
from timing import timed

from enginelife import api
from enginelife.flows.connection import connected
from enginelife.flows.server import own_server, ready

COMMAND = [sys.executable, "-m", "enginelife.cli"]
SMALL_CASE = Path(__file__).parents[1] / "tests" / "data" / "cases" / "ligament-1.toml"


@contextmanager
def warm(folder):
    with own_server(folder) as server, connected(server), tempfile.TemporaryDirectory() as small:
        ready(server)
        api.track(write_fleet(Path(small), 1, 1, 3000))
        yield


def floor(fleet, out):
    def one(numbered):
        content = numbered[1].read_bytes()
        hashlib.sha256(content).digest()
        table = pyarrow.csv.read_csv(pa.BufferReader(content), pyarrow.csv.ReadOptions(use_threads=False))
        pyarrow.parquet.write_table(table, out / f"{numbered[0]}.parquet")

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(one, enumerate(fleet.glob("records/*/*.csv"))))


def script(fleet):
    """What a user would write: each engine's firings, and its tank's equivalent cycles."""
    import pandas as pd
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    answers = {}
    for engine in (fleet / "records").iterdir():
        firings = cycles = 0
        for file in engine.iterdir():
            record = pd.read_csv(file, index_col=0).rolling(5, center=True, min_periods=1).median()
            firings += int((np.diff((record["PC (psi)"] > 150).to_numpy(int)) == 1).sum())
            tank = np.concatenate([[1e5, 0], record["PTANK (psi)"].clip(lower=0), [0, 1e5]])
            found = FourPointDetector(LoopValueRecorder()).process(tank).recorder
            for one, other in zip(found.values_from, found.values_to, strict=True):
                if abs(one - other) > 250:
                    high, low = max(one, other), min(one, other)
                    cycles += high / 5000 * ((high - low) / 5000) ** 2
        answers[engine.name] = firings, cycles
    return answers


def cold(folder, scale):
    fleet = write_fleet(folder / "fleet", round(50 * scale), 20, 30_000)
    least, _ = timed(lambda: floor(fleet, folder), 2)
    by_hand, answers = timed(lambda: script(fleet))
    with warm(folder):
        first, _ = timed(lambda: api.track(fleet))
        for tank in (row for row in api.status(fleet) if row["design"] == "tank"):
            assert np.allclose([tank["firings"], tank["equivalent_cycles"]], answers[tank["engine"]], rtol=0.005)
        same, _ = timed(lambda: api.track(fleet))
        write_record(fleet / "records" / "E0" / "run99.csv", 30_000, 10**6)
        one_more, _ = timed(lambda: api.track(fleet))
    yield f"{first / least:.2f} times the floor ({first:.1f} against {least:.1f} s)"
    yield f"{by_hand / first:.2f} times the script's speed ({by_hand:.1f} s)"
    yield f"nothing changed: {same / first:.3f} of it; one new record: {one_more / first:.3f}"


def questions(folder, scale):
    """Records of 100 short firings, on parts with plain limits."""
    engines, burn = round(500 * scale), np.r_[np.zeros(15), np.ones(10)]
    parts = "".join(f'[parts.P{n}]\ndesign = "d"\nengine = "E{n}"\n' for n in range(engines))
    config = '[stands.s]\nfiles = "*.csv"\nchannels.chamber_pressure = "PC"\n[designs.d.limits]\nstarts = 1000\n'
    (folder / "fleet.toml").write_text(config + parts)
    for number in range(2 * engines):
        random, file = np.random.default_rng(number), folder / "records" / f"E{number // 2}" / f"run{number}.csv"
        pressure = np.r_[np.outer(random.uniform(80, 100, 100), burn).ravel(), np.zeros(15)]
        file.parent.mkdir(parents=True, exist_ok=True)
        columns = {"time (s)": np.arange(pressure.size), "PC (bar)": pressure + random.normal(0, 0.05, pressure.size)}
        pyarrow.csv.write_csv(pa.table(columns), file)
    firings = api.track(folder).firings

    def wait(*arguments):
        return timed(lambda: subprocess.run(arguments, check=True, capture_output=True), 7)[0]

    least = wait(sys.executable, "-c", "import duckdb, pyarrow")
    query = "select engine, count(*), max(peak_chamber_pressure_pa) from firings group by engine"
    status, sql = wait(*COMMAND, "status", folder), wait(*COMMAND, "sql", folder, query)
    yield f"{firings} firings: status {status / least:.2f} and sql {sql / least:.2f} times the imports"


def _apart(fleet):
    """Seconds and peak bytes of a cold run, in a process of its own."""
    found = subprocess.run([sys.executable, __file__, fleet], check=True, stdout=subprocess.PIPE)
    return json.loads(found.stdout)


def many_records(folder, scale):
    """A large fleet against a tenth of it; then one new record in it, against one in a fleet of 200."""
    sizes = round(100 * scale), round(1000 * scale)
    fleets = [write_fleet(folder / name, size, 100, 300) for name, size in zip("abc", (2, *sizes), strict=True)]
    _, (small, less), (large, memory) = map(_apart, fleets)
    yield f"{sizes[1]} engines: {large / small:.1f} times a tenth ({large:.0f} s)"
    yield f"memory {memory / 1e9:.2f} GB; a tenth takes {less / 1e9:.2f} GB"
    ways = {"with Prefect's start-up": _wait_for_track, "without": lambda fleet: _apart(fleet)[0]}
    for number, (way, track) in enumerate(ways.items()):
        few, many = (_one_new_record(fleet, track, 3 * number) for fleet in (fleets[0], fleets[-1]))
        yield f"one new record, {way}: {many / few:.2f} times that among 200 ({many:.1f} against {few:.1f} s)"


def _one_new_record(fleet, track, first_number):
    """The quickest of two."""
    seconds = []
    for number in (first_number, first_number + 1):
        write_record(fleet / "records" / "E0" / f"new{number}.csv", 300, 10**6 + number)
        seconds.append(track(fleet))
    return min(seconds)


def large_record(folder, scale):
    fleets = [write_fleet(folder / str(rows), 1, 1, round(rows * scale), seconds=3000.0) for rows in (3.4e6, 34e6)]
    (small, _), (large, memory) = map(_apart, fleets)
    size = (fleets[1] / "records" / "E0" / "run0.csv").stat().st_size
    yield f"{size / 1e9:.2f} GB: {large / small:.1f} times a tenth ({large:.0f} s); memory {memory / size:.2f} times"


def _wait_for(*arguments, repeats=1):
    """As a user runs it: with no server at hand, and with Python's bytecode cached."""
    left_out = ("PREFECT_API_URL", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in left_out}
    command = [*COMMAND, *arguments]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True, env=environment), repeats)[0]


def _wait_for_track(fleet):
    return _wait_for("track", fleet)


def waits(folder, _scale):
    """What a user waits for, start-up included. A first fleet fills the caches that belong to the user."""
    _wait_for_track(write_fleet(folder / "earlier", 1, 1, 3000))
    fleet = write_fleet(folder / "fleet", 2, 5, 30_000)
    first = _wait_for_track(fleet)
    later = _one_new_record(fleet, _wait_for_track, 0)
    yield f"ten records: a first run takes {first / later:.2f} times one new record ({first:.1f} against {later:.1f} s)"
    yield f"unchanged: {_wait_for_track(fleet):.1f} s"
    status = _wait_for("status", fleet, repeats=3)
    inspect = _wait_for("inspect", fleet / "records" / "E0" / "new0.csv", repeats=3)
    assess = _wait_for("assess", SMALL_CASE, repeats=3)
    yield f"inspect {inspect / status:.1f} and assess {assess / status:.1f} times status ({status:.2f} s)"


def _peak_bytes():
    """Of this process and of its pool, each at its own peak, which Linux keeps."""
    ours = [psutil.Process(), *(own for own in psutil.Process().children() if "loky" in " ".join(own.cmdline()))]
    statuses = [Path(f"/proc/{process.pid}/status").read_text() for process in ours]
    return sum(int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 for status in statuses)


if __name__ == "__main__":
    with warm(Path(sys.argv[1])):
        seconds, summary = timed(lambda: api.track(sys.argv[1]))
    assert summary.firings == summary.records
    print(json.dumps([seconds, _peak_bytes()]))
