"""A client's addresses, and the channels to them."""

import os
import re
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import grpc

from ._errors import InputError, RiskError

File: TypeAlias = str | os.PathLike[str]

_ADDRESS = re.compile(r"(?:(?P<scheme>https?)://)?(?P<host>[\w.-]+|\[[\da-fA-F:.]+\])(?::(?P<port>\d{1,5}))?/?")
_CHANNEL_OPTIONS = [
    # Pings notice a server that died without closing the connection.
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
    # gRPC's own pauses between connections would grow to two minutes, and be shared between clients.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1_000),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.max_receive_message_length", -1),
]


class Server:
    def __init__(self, address: str, ca_file: File | None, cert_file: File | None, key_file: File | None) -> None:
        parts = _ADDRESS.fullmatch(address)
        if parts is None or not (parts["scheme"] or parts["port"]):
            raise InputError("an address is like 127.0.0.1:50051 or https://risk.example:50051, with no path or user")
        self.address = address
        self.uses_tls = parts["scheme"] == "https"
        self.is_answering = False
        target = f"dns:///{parts['host']}:{parts['port'] or (443 if self.uses_tls else 80)}"
        is_loopback = parts["host"] in ("localhost", "127.0.0.1", "[::1]")
        options = [*_CHANNEL_OPTIONS, ("grpc.enable_http_proxy", int(self.uses_tls and not is_loopback))]
        if self.uses_tls:
            credentials = grpc.ssl_channel_credentials(_read_pem(ca_file), _read_pem(key_file), _read_pem(cert_file))
            channel = grpc.secure_channel(target, credentials, options)
        elif ca_file or cert_file:
            raise InputError(f"certificates need an https:// address, and {address} would not be encrypted")
        else:
            channel = grpc.insecure_channel(target, options)
        self.channel: Any = channel


class Servers:
    """The replicas of one store, the one in use, and how long to wait for them."""

    def __init__(
        self, servers: Sequence[Server], api_key: str | None, connect_timeout: float, reconnect_timeout: float
    ) -> None:
        if not servers:
            raise InputError("give at least one address")
        if api_key is not None and not re.fullmatch(r"\s*[!-~]+\s*", api_key):
            # The key stays out of the message, which may reach a log.
            raise InputError("an API key is one word of printable ASCII characters")
        if not (connect_timeout >= 0 and reconnect_timeout >= 0):
            raise InputError("a timeout is a number of seconds, at least 0")
        self.all = servers
        self.current = servers[0]
        self.metadata = () if api_key is None else (("authorization", f"Bearer {api_key.strip()}"),)
        self.connect_timeout = connect_timeout
        self.reconnect_timeout = reconnect_timeout
        self.have_answered = False
        self.closed = threading.Event()
        self._process = os.getpid()

    @property
    def is_inherited(self) -> bool:
        return os.getpid() != self._process

    def check_usable(self) -> None:
        if self.is_inherited:
            raise RiskError("a client cannot be used after a fork; create one in each process")
        if self.closed.is_set():
            raise RiskError("the client is closed")

    def move_on(self, failed: Server) -> Server:
        """Gives the next server, which other calls will then use too."""
        failed.is_answering = False
        successor = self.all[(self.all.index(failed) + 1) % len(self.all)]
        if self.current is failed:
            self.current = successor
        return successor

    def close(self) -> None:
        self.closed.set()
        for server in self.all:
            server.channel.close()


def _read_pem(file: File | None) -> bytes | None:
    if file is None:
        return None
    content = Path(file).read_bytes()
    if b"-----BEGIN " not in content or b"ENCRYPTED" in content:
        raise InputError(f"{file} is not an unencrypted PEM file")
    return content
