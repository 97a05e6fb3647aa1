"""Synthetic records and small fleets for the tests."""

import json
import shutil
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from enginelife import api
from enginelife.cli.main import main
from enginelife.configs.stand import Stand
from enginelife.ledger import damage, ingest, strain
from enginelife.ledger.catalog import engine_of
from enginelife.ledger.reading import Pass
from enginelife.ledger.run import open_run
from enginelife.records.conditioning import condition
from enginelife.records.reader import read_recording
from enginelife.records.sensors import Logger
from enginelife.reports.site import write_reports

PSI, INCH = 6894.757293168, 0.0254
DATA = Path(__file__).parent / "data"
CHECKOUT = Path(__file__).parent.parent
SHARED = CHECKOUT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other people's data files are not beside the checkout")

STAND = """
[stands.bench]
files = "*.csv"
[stands.bench.channels]
chamber_pressure = "PC"
coolant_pressure = "PCOOL"
hot_wall_temperature = "TWG"
cold_wall_temperature = "TWC"
closeout_temperature = "TCO"
"""
# Example II of CR-168261, whose firing `burn` gives by default.
DESIGN = """
[designs.mcc]
material = "narloy-z"
[designs.mcc.ligament]
width = "0.04 in"
thickness = "0.028 in"
rib_width = "0.045 in"
creep_temperature = "surface"
"""
REFERENCE_POINT = """
[designs.mcc.reference_point]
chamber_pressure = "3000 psi"
coolant_pressure = "6000 psi"
gas_temperature = "3600 K"
coolant_temperature = "-410 degF"
hot_wall_temperature = "1325 degF"
cold_wall_temperature = "675 degF"
closeout_temperature = "-400 degF"
"""
PART = '[parts.P1]\ndesign = "mcc"\nengine = "E1"\n'
FLEET = STAND + DESIGN + PART
VESSEL = """
[stands.log]
files = "*.log"
[stands.log.channels]
tank_pressure = "P"
[designs.sphere.equivalent_cycles]
reference = "10 ksi"
allowed = 460
"""


def burn(duration=240.0, rate=5.0, hot=1325.0, drop=650.0, pc=3000.0, difference=3000.0, lead=0.0, noise=0.2, seed=0):
    """Columns of one firing in psi and °F: rest, chill-down, a ramp of 1 s, the burn, and warming back up.

    With a `lead`, coolant is at full pressure for that long before ignition.
    """
    knots = np.array([0, 3, 6, 20, 21, 20 + duration, 21 + duration, 26 + duration, 30 + duration])
    time = np.arange(0, knots[-1] + 1e-9, 1 / rate)
    coolant = np.interp(time, knots, [0, 0, 0, 0, 1, 1, 0, 0, 0])
    if lead:
        coolant = np.maximum(coolant, np.interp(time, [19 - lead, 20 - lead, 21, 22], [0, 1, 1, 0]))
    columns = {
        "PC (psi)": np.interp(time, knots, [0, 0, 0, 0, pc, pc, 0, 0, 0]),
        "PCOOL (psi)": coolant * (pc + difference),
        "TWG (°F)": np.interp(time, knots, [70, 70, -300, -300, hot, hot, -100, 70, 70]),
        "TWC (°F)": np.interp(time, knots, [70, 70, -300, -300, hot - drop, hot - drop, -100, 70, 70]),
        "TCO (°F)": np.interp(time, knots, [70, 70, -200, -200, -400, -400, -100, 70, 70]),
    }
    random = np.random.default_rng(seed)
    return {"time (s)": time} | {name: each + random.normal(0, noise, time.size) for name, each in columns.items()}


def one_after_another(*records):
    joined = {name: np.concatenate([record[name] for record in records]) for name in records[0]}
    step = records[0]["time (s)"][1]
    return {**joined, "time (s)": np.arange(joined["time (s)"].size) * step}


def stamped(columns, start):
    start = np.datetime64(datetime.fromisoformat(start), "ms")
    stamps = start + np.round(columns["time (s)"] * 1000).astype("timedelta64[ms]")
    return {"Timestamp": stamps.astype(str)} | {name: each for name, each in columns.items() if name != "time (s)"}


def csv_text(columns, separator=","):
    cells = [
        [cell if isinstance(cell, str) else f"{cell:.4f}" for cell in np.asarray(each).tolist()]
        for each in columns.values()
    ]
    return "".join(separator.join(row) + "\n" for row in [list(columns), *zip(*cells, strict=True)])


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    content = csv_text(content) if isinstance(content, dict) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def make_fleet(folder, config=FLEET, records=None):
    write(folder / "fleet.toml", config)
    for name, content in (records or {}).items():
        write(folder / "records" / name, content)
    return folder


def pressure_log(pressures, day=1):
    return "time,P (psi)\n" + "".join(
        f"2026-01-{day:02} {row // 60:02}:{row % 60:02},{p}\n" for row, p in enumerate(pressures)
    )


def copy_of(source, target):
    shutil.copytree(source, target, copy_function=shutil.copyfile)
    for folder in [target, *filter(Path.is_dir, target.rglob("*"))]:
        folder.chmod(0o755)
    return target


def quick_track(folder, reread=False, settle=0.0, report=False):
    """The steps of the flow one after another, for the many tests that are about the ledger and not about Prefect."""
    with open_run(folder, reread) as run:
        stations = run.stations_by_engine()
        results = [
            ingest.ingest(
                job,
                Pass(run.store, run.number, reread),
                partial(strain.strain_at_once, run.store, stations.get(engine_of(job[0].previous.file), [])),
            )
            for job in run.ingest_jobs(settle)
        ]
        run.book([entry for result in results for entry in result.entries])
        for job in strain.plan_strain(run.histories):
            strain.calculate_strain(run.store, job)
        for history in run.histories:
            for account in history.accounts:
                damage.evaluate_damage(run.store, account)
        summary = run.commit(None)
        return write_reports(run) if report else summary


def tracked(folder, config=FLEET, records=None):
    """The status of each part of a new fleet."""
    quick_track(make_fleet(folder, config, records))
    return parts(folder)


def parts(folder):
    return {row["part"]: row for row in api.status(folder)}


def column(folder, query):
    return [next(iter(row.values())) for row in api.sql(folder, query)]


def flag_codes(folder):
    return set(column(folder, "select code from flags"))


def conditioned(path, **stand):
    stand = Stand.model_validate({"files": "*", "channels": {"chamber_pressure": "PC"}, **stand})
    return condition([Logger(read_recording(path, stand), stand)])


def command(capsys, *arguments):
    """Exit status, standard output and standard error of one command."""
    capsys.readouterr()
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    printed = capsys.readouterr()
    return ended.value.code, printed.out, printed.err


def expected(path):
    return {name: values for name, values in json.loads(path.read_text("utf-8")).items() if name != "_"}


def assert_matches(found, wanted):
    """A pair in `wanted` is a range, ends included."""
    for key, value in wanted.items():
        assert value[0] <= found[key] <= value[1] if isinstance(value, list) else found[key] == value, (key, found[key])
