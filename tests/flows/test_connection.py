"""The server is the one that Prefect's own settings name. A web server stands in for one that guards its door."""

import ssl
import subprocess
import sys

import pytest
import trustme

from enginelife import api
from enginelife.flows.connection import running_server
from tests.support.fleets import FLEET, make_fleet
from tests.support.prefect import listening, of_run
from tests.support.records import burn, write


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")


def admit(request):
    """As a server does that has no use for CSRF tokens."""
    return 404 if "csrf" in request.path else 200


def test_a_url_in_prefect_toml_is_used_and_no_server_is_started(prefect, tmp_path, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL")
    write(tmp_path / "prefect.toml", f'[api]\nurl = "{prefect.api}"')
    fleet = make_fleet(tmp_path / "fleet", FLEET, {"E1/a.csv": burn(20)})
    subprocess.run([sys.executable, "-m", "enginelife.cli", "track", fleet], check=True)
    (run,) = api.sql(fleet, "select prefect_run from runs")
    assert of_run(prefect, "artifacts", run["prefect_run"]) and not (fleet / "store/prefect").exists()


@pytest.mark.parametrize(
    ("file", "text", "header"),
    [
        (".env", "PREFECT_API_URL={}/api\nPREFECT_API_KEY={}", "Bearer right"),
        ("pyproject.toml", '[tool.prefect.api]\nurl = "{}/api"\nauth_string = "me:{}"', "Basic bWU6cmlnaHQ="),
    ],
)
def test_a_key_or_password_is_sent_and_a_wrong_one_gets_one_line(tmp_path, file, text, header):
    with listening(lambda request: admit(request) if request.headers["Authorization"] == header else 401) as (
        address,
        _,
    ):
        write(tmp_path / file, text.format(address, "wrong"))
        with pytest.raises(api.EnginelifeError, match="does not accept our password or key"):
            running_server(tmp_path)
        write(tmp_path / file, text.format(address, "right") + "\n")
        assert running_server(tmp_path).api == f"{address}/api"


def test_a_private_ca_is_trusted_once_it_is_named(tmp_path, monkeypatch):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with listening(admit, tls) as (address, _):
        monkeypatch.setenv("PREFECT_API_URL", f"{address}/api")
        with pytest.raises(api.EnginelifeError, match="PREFECT_API_SSL_CERT_FILE"):
            running_server(tmp_path)
        monkeypatch.setenv("PREFECT_API_SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert running_server(tmp_path).api == f"{address}/api"


def test_a_server_that_is_gone_is_an_error_unless_only_a_profile_names_it(tmp_path, monkeypatch):
    with listening(lambda _: 200) as (address, _):
        write(tmp_path / ".env", f"PREFECT_API_URL={address}")
        with pytest.raises(api.EnginelifeError, match="is no Prefect server"):
            running_server(tmp_path)
    (tmp_path / ".env").unlink()
    profiles = write(tmp_path / "profiles.toml", f'active = "a"\n[profiles.a]\nPREFECT_API_URL = "{address}/api"')
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(profiles))
    assert running_server(tmp_path) is None
    write(tmp_path / ".env", f"PREFECT_API_URL={address}/other/api")
    with pytest.raises(api.EnginelifeError, match="No server answers"):
        running_server(tmp_path)
