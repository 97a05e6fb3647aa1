"""The demo fleet's records: synthetic, seeded, and as untidy as a good test stand's.

Every figure here is invented. The order of the random draws decides the content of the files.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.errors import EnginelifeError
from ...models.numerics.arrays import Floats
from ...models.structures.wall_temperature import lagged

_CONFIG = Path(__file__).with_name("fleet.toml")
# A fleet.toml that begins with so many of our characters is the demo's, though it may have been edited below.
_SIGNATURE_LENGTH = 60
_RATE_HZ = 10.0
_AMBIENT_K, _COOLANT_K = 290.0, 130.0
# Coolant flows from before each burn until after it, and the log runs on after the last burn.
_CHILL_BEFORE_S, _CHILL_AFTER_S, _LOG_AFTER_S = 8, 5, 45
# The rise in temperature from the wall's cold face to its hot face, at full throttle.
_WALL_DROP_K = 200
_SPIKE_CHANCE = 0.2


class _Column(NamedTuple):
    """A signal's header on the test stand and in flight. The stand logs the flight value × scale + shift."""

    on_stand: str
    in_flight: str
    scale: float = 1.0
    shift: float = 0.0


def _pressure_column(tag: str, name: str) -> _Column:
    return _Column(f"{tag} (psig)", f"{name} [bar]", scale=14.5038)


def _temperature_column(tag: str, name: str) -> _Column:
    return _Column(f"{tag} (°F)", f"{name} [K]", scale=1.8, shift=-459.67)


_COLUMNS = {
    "chamber": _pressure_column("PT-101", "p_chamber"),
    "coolant": _pressure_column("PT-204", "p_coolant"),
    "helium": _pressure_column("PT-501", "p_helium"),
    "hot": _temperature_column("TC-301", "t_wall_hot"),
    "cold": _temperature_column("TC-302", "t_wall_cold"),
    "closeout": _temperature_column("TC-303", "t_closeout"),
    "edge": _temperature_column("TC-401", "t_blade_edge"),
    "root": _temperature_column("TC-402", "t_blade_root"),
    "speed": _Column("N-401 (rpm)", "n_shaft [rpm]"),
}


class _Burn(NamedTuple):
    """`throttle` is the level at each time since the start, in seconds. It is linear in between."""

    start_s: float
    throttle: dict[float, float]

    @property
    def end_s(self) -> float:
        return self.start_s + max(self.throttle)


_ACCEPTANCE_TESTS = [
    [_Burn(20, {0: 1.0, 12: 1.0})],
    [_Burn(20, {0: 1.0, 40: 1.0, 44: 0.6, 60: 0.6, 64: 1.03, 100: 1.03})],
]
_FLIGHT = [
    _Burn(20, {0: 1.0, 50: 1.0, 54: 0.7, 72: 0.7, 76: 1.0, 155: 1.0}),
    _Burn(235, {0: 0.95, 30: 0.95}),
    _Burn(380, {0: 0.9, 20: 0.9}),
    _Burn(470, {0: 0.8, 8: 0.8, 14: 0.4, 26: 0.45}),
]


class _Log(NamedTuple):
    """One record. Time is in seconds, and the signals, keyed as in `_COLUMNS`, are in bar, kelvin and rpm."""

    time: Floats
    signals: dict[str, Floats]


@dataclass(frozen=True)
class _Engine:
    serial: str
    first_test: datetime
    flights: int
    hot_wall_k: float = 760.0
    turbine_gas_k: float = 1060.0
    has_wall_sensors: bool = True


_ENGINES = [
    _Engine("E101", datetime(2026, 1, 12, 10), flights=7),
    _Engine("E102", datetime(2026, 2, 9, 14), flights=5, hot_wall_k=775.0),
    _Engine("E103", datetime(2026, 3, 2, 11), flights=6, hot_wall_k=1000.0, turbine_gas_k=1090.0),
    _Engine("E104", datetime(2026, 4, 6, 9), flights=3),
    _Engine("E105", datetime(2026, 5, 18, 15), flights=2, has_wall_sensors=False),
]


def write_demo(folder: Path) -> None:
    """Write the demo fleet. A folder that already holds it is left as it is, so that a user's edits survive."""
    config = _CONFIG.read_text("utf-8")
    fleet_file = folder / "fleet.toml"
    if fleet_file.is_file() and fleet_file.read_bytes().startswith(config[:_SIGNATURE_LENGTH].encode()):
        return
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise EnginelifeError(f"{folder}: is not an empty folder. Name a new one.")
    random = np.random.default_rng(2026)
    for engine in _ENGINES:
        _write_records(folder / "records" / engine.serial, engine, random)
    fleet_file.write_text(config, "utf-8")


def _write_records(folder: Path, engine: _Engine, random: np.random.Generator) -> None:
    folder.mkdir(parents=True)
    for number, burns in enumerate(_ACCEPTANCE_TESTS, 1):
        started = engine.first_test + timedelta(days=2 * number)
        _write_stand_log(folder / f"acceptance-{number}.csv", started, _simulate_log(engine, burns, random))
    for number in range(1, engine.flights + 1):
        started = engine.first_test + timedelta(days=24 * number, hours=3 * number)
        _write_flight_log(folder / f"{started:%Y-%m-%d}-flight-{number}.csv", _simulate_log(engine, _FLIGHT, random))


def _simulate_log(engine: _Engine, burns: list[_Burn], random: np.random.Generator) -> _Log:
    """Each signal follows the throttle or the coolant valve with a first-order lag, and carries noise."""
    time = np.arange(0.0, burns[-1].end_s + _LOG_AFTER_S, 1 / _RATE_HZ)

    def lag(values: Floats, time_constant: float, start: float = 0.0) -> Floats:
        return lagged(time, values, time_constant, start)

    def add_noise(values: Floats, deviation: float | Floats) -> Floats:
        return np.asarray(values + random.normal(0.0, 1.0, time.size) * deviation)

    throttle = lag(_commanded_throttle(time, burns, random), 0.3)
    valve_open = _coolant_valve(time, burns)
    # The channels chill quickly and warm up slowly.
    chill = np.maximum(lag(valve_open, 2.0), lag(valve_open, 25.0))
    coolant_k = _AMBIENT_K + (_COOLANT_K - _AMBIENT_K) * chill
    heating = lag(throttle**0.35, 0.25)
    peak_hot_wall_k = engine.hot_wall_k * random.normal(1.0, 0.006)
    cold_wall_k = coolant_k + (peak_hot_wall_k - _WALL_DROP_K - _COOLANT_K) * heating
    turbine_gas_k = _AMBIENT_K + (engine.turbine_gas_k - _AMBIENT_K) * throttle**0.3

    signals = {}
    zero_offset_bar = random.normal(0.0, 0.8)
    signals["chamber"] = add_noise(150 * throttle + zero_offset_bar, 0.1 + 0.6 * throttle)
    signals["coolant"] = add_noise(330 * throttle + 6 * lag(valve_open, 0.5), 0.2 + 0.8 * throttle)
    helium_filled_bar = random.normal(390, 6) * np.minimum(time / 12, 1)
    signals["helium"] = add_noise(helium_filled_bar - np.cumsum(throttle) / _RATE_HZ, 0.5)
    signals["edge"] = add_noise(lag(turbine_gas_k, 1.0, _AMBIENT_K), 0.7)
    signals["root"] = add_noise(lag(turbine_gas_k, 4.0, _AMBIENT_K), 0.7)
    signals["speed"] = add_noise(36000 * np.sqrt(throttle), 20.0)
    spike_row = random.integers(20, 80)
    if random.random() < _SPIKE_CHANCE:
        signals["chamber"][spike_row] += 400
    if engine.has_wall_sensors:
        signals["hot"] = add_noise(cold_wall_k + _WALL_DROP_K * lag(throttle**0.8, 0.25), 1.0)
        signals["cold"] = add_noise(cold_wall_k, 1.0)
        signals["closeout"] = add_noise(lag(coolant_k + 30 * heating, 2.0, _AMBIENT_K), 0.5)
    return _Log(time, signals)


def _commanded_throttle(time: Floats, burns: list[_Burn], random: np.random.Generator) -> Floats:
    throttle = np.zeros(time.size)
    for burn in burns:
        times, levels = list(burn.throttle), list(burn.throttle.values())
        throttle += np.interp(time - burn.start_s, times, levels, left=0.0, right=0.0) * random.normal(1.0, 0.01)
    return throttle


def _coolant_valve(time: Floats, burns: list[_Burn]) -> Floats:
    """1 while coolant flows, and otherwise 0."""
    valve_open = np.zeros(time.size)
    for burn in burns:
        valve_open[(time > burn.start_s - _CHILL_BEFORE_S) & (time < burn.end_s + _CHILL_AFTER_S)] = 1.0
    return valve_open


def _write_stand_log(path: Path, started: datetime, log: _Log) -> None:
    """The test stand logs time stamps and US customary units."""
    stamps = np.datetime64(started, "ms") + np.round(log.time * 1000).astype("timedelta64[ms]")
    cells = {"Timestamp": stamps.astype(str).tolist()}
    for key, values in log.signals.items():
        column = _COLUMNS[key]
        cells[column.on_stand] = [f"{value:.1f}" for value in (values * column.scale + column.shift).tolist()]
    _write_csv(path, cells)


def _write_flight_log(path: Path, log: _Log) -> None:
    """The flight computer logs elapsed time and metric units. The date is only in the file's name."""
    columns = {"t [s]": log.time} | {_COLUMNS[key].in_flight: values for key, values in log.signals.items()}
    _write_csv(path, {header: [f"{value:.2f}" for value in values.tolist()] for header, values in columns.items()})


def _write_csv(path: Path, columns: dict[str, list[str]]) -> None:
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    path.write_text("".join(",".join(row) + "\n" for row in rows), "utf-8")
