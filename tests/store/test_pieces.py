import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from enginelife import api
from enginelife.store import pieces
from enginelife.store.store import Store
from enginelife.store.tables import TABLES
from tests.support.fleets import DESIGN, STAND, make_fleet, quick_track
from tests.support.records import burn, write


def stays(part, count):
    return TABLES["stays"].of_rows({"part": part, "engine": "E", "record": f"E/{n}"} for n in range(count))


@settings(max_examples=25)
@given(st.lists(st.dictionaries(st.sampled_from("abcdefgh"), st.integers(0, 12), max_size=4), min_size=1, max_size=5))
def test_a_table_has_the_rows_last_given_for_each_owner(tmp_path_factory, changes):
    store, file, counts = Store(tmp_path_factory.mktemp("fleet")), None, {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "PIECE_BYTES", 100)
        for change in changes:
            file = pieces.replace_rows(store, "stays", file, {part: stays(part, n) for part, n in change.items()})
            counts |= change
    wanted = [row for part in sorted(counts) for row in stays(part, counts[part]).to_pylist()]
    assert store.table({"stays": file}, "stays").to_pylist() == wanted
    for part in "abcdefgh":
        assert len(pieces.rows_of(store, "stays", store.pieces(file), part)) == counts.get(part, 0)


def test_a_fleet_in_many_pieces_rewrites_one_and_keeps_its_history(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", 1)
    on_engines = "".join(f'[parts.P{n}]\ndesign = "mcc"\nengine = "E{n}"\n' for n in range(4))
    make_fleet(tmp_path, STAND + DESIGN + on_engines, {f"E{n}/a.csv": burn(10 + n, rate=2) for n in range(4)})
    store, files = Store(tmp_path), []
    for name in ("a", "b", "c"):
        write(tmp_path / f"records/E2/{name}.csv", burn(20 + len(files), rate=2))
        quick_track(tmp_path)
        files.append({piece.file for piece in store.pieces(store.manifest().tables["records"])})
    assert len(files[0]) == 4 and len(files[1] - files[0]) == 1
    api.prune(tmp_path)
    for path in (tmp_path / "store/tables").glob("records-*"):
        path.unlink()
    assert [len(api.sql(tmp_path, "from records", as_of=run)) for run in (1, 2, 3)] == [4, 5, 6]
    quick_track(tmp_path)
    assert api.check(tmp_path)["faults"] == [] and len(api.explain(tmp_path, "P2")["records"]) == 3
