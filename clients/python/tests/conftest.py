import uuid

import pytest
from servers import Proxy, Server

import riskgrpc


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture(scope="session")
def client(server):
    with riskgrpc.Client(server.address) as client:
        yield client


@pytest.fixture
def producer(client):
    with client.producer(["mean"]) as producer:
        yield producer


@pytest.fixture
def proxy(server):
    proxy = Proxy(server)
    yield proxy
    proxy.close()


@pytest.fixture
def name():
    """A name for a feed or a book that no other test has."""
    return uuid.uuid4().hex[:12]


@pytest.fixture
def book(client, name):
    """Four scenarios, and a limit of 100 on the worst loss of the desk "rates"."""
    client.create_book(name, scenario_set="monday", scenarios=4)
    client.set_limit(f"{name}/rates", "max", 100, name="desk")
    return name
