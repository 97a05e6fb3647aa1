"""What looks ahead."""

from collections.abc import Iterable
from pathlib import Path

from ..configs import progress
from ..configs.errors import EnginelifeError
from .plain import Location, Row, names_in, plain

_MOST_MISSIONS = 10_000


def forecast(
    fleet: Location,
    *,
    mission: str | None = None,
    missions: int = 1,
    parts: Iterable[str] = (),
    engines: Iterable[str] = (),
    samples: int | None = None,
    seed: int = 0,
    by_engine: bool = False,
) -> list[Row]:
    """The missions left to each part or engine, and whether it may fly so many next; with `samples`, how sure."""
    from ..ledger.forecast.forecaster import Forecaster, forecast_engines
    from ..ledger.forecast.uncertainty.sampling import MOST_SAMPLES

    _check_range("missions", missions, 1, _MOST_MISSIONS)
    _check_range("samples", samples, 2, MOST_SAMPLES)
    _check_range("seed", seed, 0, 2**63)
    parts, engines = names_in(parts), names_in(engines)
    if by_engine and (parts or samples):
        raise EnginelifeError("A forecast by engine takes all of each engine's parts, and no samples.")
    forecaster = Forecaster(Path(fleet), mission)
    chosen = forecaster.select(parts, engines)
    in_turn = progress.counted("Forecast: parts", chosen, len(chosen))
    rows = [forecaster.forecast_part(part, missions, samples, seed) for part in in_turn]
    return list(plain(forecast_engines(rows) if by_engine else rows))


def _check_range(name: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not least <= value <= most:
        raise EnginelifeError(f"{name} must lie between {least} and {most}.")


def sweep(
    case: Location,
    *,
    vary: Iterable[str] = (),
    result: str | None = None,
    search: bool = False,
    table: Location | None = None,
    plot: Location | None = None,
    units: str = "si",
) -> Row:
    """A case over ranges of its inputs: `rows`, and the `best`. A range is like `ligament.width=1 mm..2 mm:9`."""
    from ..studies.sweep import Study

    if table is not None and Path(table).suffix.lower() != ".csv":
        raise EnginelifeError(f"{table}: the table must be a .csv file.")
    study = Study(Path(case), [vary] if isinstance(vary, str) else list(vary), result)
    rows = study.grid()
    best = study.search(rows) if search else study.best(rows)
    if table is not None:
        from ..reports.export import write_csv

        write_csv(Path(table), plain(rows))
    if plot is not None:
        from ..configs import display
        from ..reports.pages import write_sheet

        facts = [
            (f"Best: {display.shown_as(key, units)[0]}", display.with_unit(key, best[key], units))
            for key in study.shown
        ]
        shown = [{key: row[key] for key in (*study.shown, "remarks")} for row in plain(rows)]
        write_sheet(Path(plot), f"{Path(case).name}: sweep", facts, study.charts(rows), {"cases": shown}, units)
    return dict(
        plain({"inputs": [varied.key for varied in study.inputs], "result": study.result, "rows": rows, "best": best})
    )
