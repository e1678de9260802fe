"""Behind nginx with its default limit, which cuts a stream once it has carried 1 MiB."""

import socket
import subprocess

import numpy as np
import pytest
from servers import eventually, stored

from riskgrpc import Client, OutcomeUnknownError, RejectedError


@pytest.fixture
def behind_nginx(server, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    site = f"server {{ listen {address} http2; location / {{ grpc_pass grpc://{server.address}; }} }}"
    settings = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders} {site} }}"
    (tmp_path / "nginx.conf").write_text(settings)
    with subprocess.Popen(["/usr/sbin/nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "log"]) as nginx:
        try:
            eventually((tmp_path / "pid").exists)
            with Client(address) as client:
                yield client
        finally:
            nginx.kill()


def test_a_long_column_gets_through_and_a_request_that_never_can_is_given_up(client, behind_nginx, name):
    losses = np.arange(300_000.0)
    behind_nginx.producer().push(name, losses=losses)
    with pytest.raises(OutcomeUnknownError, match="client_max_body_size"):
        behind_nginx.producer(name="whole").push(name, losses=losses, source_position=1)
    with pytest.raises(RejectedError, match="client_max_body_size"):
        behind_nginx.call("Append", batches=[dict(feed=name, losses=losses)])
    assert stored(client, name) == losses.tolist()
