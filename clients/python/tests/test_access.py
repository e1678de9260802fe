"""API keys and TLS, against a server that needs both and a client certificate."""

import subprocess
from types import SimpleNamespace

import pytest
from servers import Server

from riskgrpc import AccessError, Client, InputError, LimitError, UnavailableError


def self_signed(folder, name):
    certificate, key = folder / f"{name}.crt", folder / f"{name}.key"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30".split()
    command += ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    (ours, our_key), (theirs, their_key) = self_signed(folder, "server"), self_signed(folder, "desk")
    with Server(folder, "--tls-cert", ours, "--tls-key", our_key, "--tls-client-ca", theirs) as server:
        yield SimpleNamespace(
            address=f"https://{server.address}",
            tls=dict(ca_file=ours, cert_file=theirs, key_file=their_key),
            admin=server.create_key("admin", "--role", "admin"),
            desk=server.create_key("desk", "--role", "write", "--prefix", "firm/rates/"),
            reader=server.create_key("reader", "--role", "read"),
        )


def test_a_desk_is_bound_by_the_firms_limit_and_its_hidden_figures_are_none(guarded):
    with Client(guarded.address, api_key=guarded.admin, **guarded.tls) as admin:
        admin.create_book("firm", scenario_set="monday", scenarios=2)
        admin.set_limit("firm", "max", 100, name="board")
    with Client(guarded.address, api_key=guarded.desk, **guarded.tls) as desk, desk.book_writer("firm") as writer:
        writer.update(losses={"rates/T-1": [60, 0]}, scenario_set="monday", enforce_limits=True)
        with pytest.raises(LimitError) as refusal:
            writer.update(losses={"rates/T-2": [60, 0]}, scenario_set="monday", enforce_limits=True)
        (check,) = refusal.value.limits
        assert (check.name, check.measure, check.threshold, check.after) == ("board", None, None, None)
        with pytest.raises(AccessError):
            writer.update(losses={"fx/T-3": [1, 0]}, scenario_set="monday")
        with pytest.raises(AccessError):
            desk.set_limit("firm/rates", "max", 1e9)


def test_a_push_with_the_wrong_key_is_known_to_have_stored_nothing(guarded):
    for key, code in [(guarded.reader, "PERMISSION_DENIED"), ("wrong", "UNAUTHENTICATED"), (None, "UNAUTHENTICATED")]:
        with Client(guarded.address, api_key=key, **guarded.tls) as client, pytest.raises(AccessError) as refusal:
            client.producer().push("desk", losses=1)
        assert refusal.value.code == code


def test_a_connection_needs_the_right_certificates(guarded):
    untrusting = guarded.tls | dict(ca_file=guarded.tls["cert_file"])
    for tls in (untrusting, dict(ca_file=guarded.tls["ca_file"])):
        with Client(guarded.address, api_key=guarded.admin, connect_timeout=0, **tls) as client:
            with pytest.raises(UnavailableError, match="are the certificates right"):
                client.call("ListFeeds")
    with Client(guarded.address.removeprefix("https://"), connect_timeout=0) as client:
        with pytest.raises(UnavailableError, match="does it need https"):
            client.call("ListFeeds")


@pytest.mark.parametrize(
    "address, options, message",
    [
        ("127.0.0.1", {}, "an address is like"),
        ("http://127.0.0.1:1/path", {}, "an address is like"),
        ([], {}, "at least one address"),
        ("127.0.0.1:1", dict(ca_file="ca.crt"), "would not be encrypted"),
        ("https://127.0.0.1:1", dict(key_file="desk.key"), "an API key goes in api_key"),
        ("127.0.0.1:1", dict(api_key="two words"), "one word"),
        ("127.0.0.1:1", dict(connect_timeout=float("nan")), "a number of seconds"),
    ],
)
def test_a_wrong_option_is_refused_before_any_connection(address, options, message):
    with pytest.raises(InputError, match=message):
        Client(address, **options)
