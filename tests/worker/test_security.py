import shutil
import ssl
import subprocess

import pytest

from gasward.broker.connection import Connection
from tests.support.processes import run_gasward
from tests.support.relay import Relay
from tests.support.story import FLEET


@pytest.fixture
def certificate(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed, and is needed to make a certificate")
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost"]
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", *subject]
    subprocess.run([*request, "-out", cert, "-keyout", key], check=True, capture_output=True)
    return cert, key


def test_a_worker_runs_over_mutual_tls_and_an_unknown_certificate_is_refused(plant, certificate):
    cert, key = certificate
    server = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=cert)
    server.load_cert_chain(cert, key)
    server.verify_mode = ssl.CERT_REQUIRED
    plant.write_fleet(FLEET)
    with Relay(plant.address, tls=server) as relay:
        files = ("--ca-file", cert, "--cert-file", cert, "--key-file", key)
        worker = plant.worker("--broker", relay.address, *files)
        refused = run_gasward("tail", "alerts", "--broker", relay.address, "--tls", status=1)
        assert "TLS" in refused.stderr
        worker.ready()
        plant.send([{"kind": "failure", "unit": "D-0", "time": "2020-01-01T00:00:00Z"}])
        plant.await_output("alerts", rule="failure")
        assert worker.stop() == 0


def test_sasl_settings_reach_the_client_and_the_password_is_not_shown():
    connection = Connection(
        "a:1, b:2", tls=True, sasl_mechanism="SCRAM-SHA-512", sasl_user="u", sasl_password="hush"
    )
    settings = connection.client_settings()
    assert settings["bootstrap_servers"] == ["a:1", "b:2"]
    assert (settings["security_protocol"], settings["sasl_plain_password"]) == ("SASL_SSL", "hush")
    assert "hush" not in repr(connection)
