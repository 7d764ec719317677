"""A TCP relay in front of a test's broker, to take the network away and give it back."""

import socket
import threading
from contextlib import suppress

LOOPBACK = "127.0.0.1"


class Relay:
    """Clients are told the broker's address by the broker, so the relay rewrites its answers."""

    def __init__(self, broker_address):
        host, port = broker_address.rsplit(":", 1)
        self._target = host, int(port)
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port = self._listener.getsockname()[1]
        self.address = f"{host}:{self.port}"
        self._real = host.encode() + int(port).to_bytes(4)
        self._relayed = host.encode() + self.port.to_bytes(4)
        self._sockets = []
        self._is_cut = False
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self._is_cut = True
        for connection in self._sockets:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def mend(self):
        self._is_cut = False

    def close(self):
        self.cut()
        self._listener.shutdown(socket.SHUT_RDWR)
        for connection in (self._listener, *self._sockets):
            connection.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                if self._is_cut:
                    client.close()
                    continue
                broker = socket.create_connection(self._target)
                self._sockets += [client, broker]
                for ends in ((client, broker), (broker, client)):
                    threading.Thread(target=self._pass_frames, args=ends, daemon=True).start()

    def _pass_frames(self, source, sink):
        with suppress(OSError), source.makefile("rb") as reader:
            while size := reader.read(4):
                frame = reader.read(int.from_bytes(size))
                sink.sendall(size + frame.replace(self._real, self._relayed))
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
