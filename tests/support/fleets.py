"""Small fleets, tracking them without Prefect, and reading their ledgers."""

from dataclasses import dataclass, field

from enginelife import api
from enginelife.ledger import pipeline, steps
from enginelife.ledger.commit import commit
from enginelife.ledger.run import open_run
from enginelife.ledger.spreading import Spread
from enginelife.reports.site import write_reports
from tests.support.records import write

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


def make_fleet(folder, config=FLEET, records=None):
    write(folder / "fleet.toml", config)
    for name, content in (records or {}).items():
        write(folder / "records" / name, content)
    return folder


@dataclass
class InlineRunner:
    """Does each step of the pipeline at once, without tasks."""

    with_pages: bool
    spread: Spread
    pages_written: list = field(default_factory=list)

    def expect(self, seconds):
        pass

    def ingest(self, jobs, setup):
        return [steps.ingest_engine(job, setup, self.spread) for job in jobs]

    def calculate_strain(self, engines, setup):
        return [steps.strain_engine(engine, setup, self.spread) for engine in engines]

    def evaluate_damage(self, serials, reconciler):
        return [steps.damage_parts(serials, reconciler, self.spread)]

    def report(self, run, booking, work):
        summary = commit(run, booking, work, None)
        if self.with_pages:
            self.pages_written = write_reports(booking, self.spread, anew=run.reread)
        return summary


def quick_track(folder, reread=False, settle=0.0, report=False, over="this thread"):
    """The flow's pipeline without Prefect. Returns the run's summary, or with `report`, the pages written."""
    with open_run(folder, reread) as run:
        runner = InlineRunner(with_pages=report, spread=Spread(over))
        summary = pipeline.run_pipeline(run, runner, settle)
        run.finish()
    return runner.pages_written if report else summary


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
