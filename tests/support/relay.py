"""A TCP relay in front of a test's broker: it can add TLS, or take the network away for a while."""

import asyncio
import threading
from contextlib import suppress

LOOPBACK = "127.0.0.1"


class Relay:
    """Clients are told the broker's address by the broker, so the relay rewrites its answers."""

    def __init__(self, broker_address, tls=None):
        self._host, port = broker_address.rsplit(":", 1)
        self._port = int(port)
        self._writers = []
        self._is_cut = False
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._server = self._call(asyncio.start_server(self._serve, LOOPBACK, 0, ssl=tls))
        self._own_port = self._server.sockets[0].getsockname()[1]
        self.address = f"{self._host}:{self._own_port}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._server.close)
        self.cut()

    def cut(self):
        async def abort_all():
            self._is_cut = True
            while self._writers:
                self._writers.pop().transport.abort()

        self._call(abort_all())

    def mend(self):
        self._is_cut = False

    def _call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()

    async def _serve(self, from_client, to_client):
        from_broker, to_broker = await asyncio.open_connection(self._host, self._port)
        self._writers += [to_client, to_broker]
        if self._is_cut:
            to_client.close()
            to_broker.close()
            return
        await asyncio.gather(self._pass(from_client, to_broker), self._pass(from_broker, to_client))

    async def _pass(self, reader, writer):
        real, relayed = (self._host.encode() + p.to_bytes(4) for p in (self._port, self._own_port))
        with suppress(OSError, asyncio.IncompleteReadError):
            while True:
                size = await reader.readexactly(4)
                frame = await reader.readexactly(int.from_bytes(size))
                writer.write(size + frame.replace(real, relayed))
                await writer.drain()
        writer.close()
