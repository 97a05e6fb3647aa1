"""The fleet's own server, started where a team's server is configured."""

import sqlite3
from contextlib import closing

from enginelife.flows.server import own_server, ready
from tests.support.records import write


def test_our_own_server_touches_no_other_database(tmp_path, monkeypatch):
    team = tmp_path / "team"
    url = f"sqlite+aiosqlite:///{team.as_posix()}/"
    write(team / "prefect.toml", f'[server.database]\nconnection_url = "{url}toml.db"')
    write(team / ".env", f"PREFECT_API_DATABASE_CONNECTION_URL={url}dotenv.db")
    monkeypatch.chdir(team)
    monkeypatch.setenv("PREFECT_API_DATABASE_CONNECTION_URL", f"{url}old-name.db")
    monkeypatch.setenv("PREFECT_SERVER_DATABASE_CONNECTION_URL", f"{url}new-name.db")
    monkeypatch.setenv("PREFECT_MEMO_STORE_PATH", str(team / "memo.toml"))
    monkeypatch.setenv("PREFECT_MESSAGING_BROKER", "a_teams_shared_broker")
    with own_server(tmp_path / "fleet") as server:
        ready(server)
    assert {file.name for file in team.iterdir()} == {"prefect.toml", ".env"}
    with closing(sqlite3.connect(server.home / "prefect.db")) as database:
        assert database.execute("select count(*) from flow_run").fetchall() == [(0,)]
