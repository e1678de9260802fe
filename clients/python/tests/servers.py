"""A real server process, and a proxy that loses its traffic."""

import contextlib
import math
import os
import re
import socket
import subprocess
import threading
import time

TOOL = os.environ.get("RISKGRPC_TOOL", "riskgrpc")


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)


def stored(client, feed, column="losses"):
    """A column of the feed's window, as the server exports it."""
    return [value for part in client.stream("ExportFeed", name=feed) for value in part["batch"][column]]


class Server:
    def __init__(self, folder, *arguments, faults=""):
        self.data = folder / "data"
        self.port = 0
        self._log = folder / "server.log"
        self._arguments = arguments
        self._environment = {name: value for name, value in os.environ.items() if not name.startswith("RISKGRPC")}
        self._faults = {"RISKGRPC_FAULTS": faults} if faults else {}

    @property
    def address(self):
        return f"127.0.0.1:{self.port}"

    def start(self):
        """A second start has the port and the store of the first."""
        command = [TOOL, "serve", "--data", self.data, "--grpc-port", str(self.port), "--http-port", "0"]
        with self._log.open("w") as log:
            environment = self._environment | self._faults
            self._process = subprocess.Popen([*command, *self._arguments], stdout=log, stderr=log, env=environment)
        eventually(lambda: self._process.poll() is not None or "Dashboard" in self._log.read_text())
        assert self._process.poll() is None, self._log.read_text()
        self.port = int(re.search(r"gRPC +\S+:(\d+)", self._log.read_text())[1])
        return self

    def kill(self):
        self._process.kill()
        self._process.wait()

    def create_key(self, name, *flags):
        command = [TOOL, "keys", "create", name, "--data", self.data, *flags]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, env=self._environment).stdout

    __enter__ = start

    def __exit__(self, *_):
        self.kill()


class Proxy:
    """Passes bytes to a server and back, until it is told to lose them."""

    def __init__(self, server):
        self.allowance = math.inf
        """The bytes that may still reach the server. The rest are lost."""
        self.drops_answers_after = None
        """Answers are lost once these bytes have gone to the server."""
        self.drops_answers = False
        self.refuses = False
        self._server = server
        self._sockets = []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        """Ends the open connections. New ones lose nothing."""
        sockets, self._sockets = self._sockets, []
        for each in sockets:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
        self.allowance, self.drops_answers, self.drops_answers_after = math.inf, False, None

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=self._listener.accept()[:1], daemon=True).start()

    def _serve(self, client):
        with contextlib.suppress(OSError), client:
            if self.refuses:
                return
            with socket.create_connection(("127.0.0.1", self._server.port)) as server:
                for each in (client, server):
                    each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._sockets += [client, server]
                threading.Thread(target=self._copy, args=(server, client, self._answer), daemon=True).start()
                self._copy(client, server, self._request)

    def _request(self, data):
        self.drops_answers |= self.drops_answers_after is not None and self.drops_answers_after in data
        self.allowance -= len(data)
        return data if self.allowance >= 0 else b""

    def _answer(self, data):
        return b"" if self.drops_answers else data

    @staticmethod
    def _copy(source, target, passing):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                target.sendall(passing(data))
        with contextlib.suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
