"""The web server's thread, held to a share of the laptop that leaves capture undisturbed."""

import asyncio
import gc
import logging
import socket
import threading
import time
from itertools import count
from pathlib import Path
from typing import Any

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from acquisition.phone.feed import Feed
from acquisition.phone.pairing import Pairing
from acquisition.phone.site import Site
from acquisition.run.runner import Runner

# A browser opens six. Beyond these the oldest is dropped, since a phone that leaves range closes none.
MOST_FROM_ONE, MOST_CONNECTIONS = 16, 128
# Of one core. Python runs one thread at a time, so what the server takes the trial's thread may have to wait for.
_SHARE, _BURST_SECONDS = 0.1, 0.25
_MOST_GARBAGE = 2000


class _Pace(threading.local):
    """Puts the thread to sleep for as long as it has worked beyond its share."""

    credit, worked, at = _BURST_SECONDS, 0.0, 0.0

    def keep(self) -> None:
        worked, now = time.thread_time(), time.monotonic()
        self.credit = min(_BURST_SECONDS, self.credit + (now - self.at) * _SHARE) - (worked - self.worked)
        self.worked, self.at = worked, now
        if self.credit < 0:
            # Left to pile up, a flood's garbage would stop every thread for tens of milliseconds at once.
            if gc.get_count()[0] > _MOST_GARBAGE:
                gc.collect(1)
            time.sleep(-self.credit / _SHARE)


class _Connection(H11Protocol):
    _pace, _numbers = _Pace(), count()

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.number, self.peer = next(self._numbers), self.client and self.client[0]
        every = [each for each in self.connections if isinstance(each, _Connection) and not each.transport.is_closing()]
        every.sort(key=lambda each: each.number)
        alike = [each for each in every if each.peer == self.peer]
        for oldest in alike[:-MOST_FROM_ONE] or every[:-MOST_CONNECTIONS]:
            oldest.transport.abort()
        self._pace.keep()

    def handle_events(self) -> None:
        super().handle_events()
        self._pace.keep()


class _Uvicorn(uvicorn.Server):
    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self.ending = asyncio.Event()

    async def main_loop(self) -> None:
        """Its own wakes ten times a second, on the laptop's battery."""
        await self.ending.wait()


class Server:
    def __init__(self, data: Path, runner: Runner, pairing: Pairing, listener: socket.socket) -> None:
        # The selector on Windows too, where the other loop stops accepting after one failed connection.
        self._loop = asyncio.SelectorEventLoop()
        # Or each reply's body waits 40 ms for its head to be acknowledged. Accepted sockets inherit it.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.feed = Feed(runner, self._loop)
        self.site = Site(data, self.feed, pairing, *listener.getsockname())
        # Or whoever is on the network could fill the log with bad requests.
        logging.getLogger("uvicorn.error").setLevel(logging.ERROR)
        options: dict[str, Any] = {"log_config": None, "access_log": False, "proxy_headers": False, "backlog": 32}
        config = uvicorn.Config(
            self.site, http=_Connection, ws="none", lifespan="off", timeout_graceful_shutdown=1, **options
        )
        self._uvicorn = _Uvicorn(config)
        self._thread = threading.Thread(target=self._serve, args=(listener,), name="phones", daemon=True)
        self._thread.start()

    def _serve(self, listener: socket.socket) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._uvicorn.serve([listener]))

    def stop(self) -> None:
        """The phones that wait are given the last state first."""
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._end)
            self._thread.join()

    def _end(self) -> None:
        self.feed.close()
        self._uvicorn.ending.set()
        # Those that are sending nothing, or too slowly, would be waited for.
        self._loop.call_later(0.15, self._drop_connections)

    def _drop_connections(self) -> None:
        for connection in list(self._uvicorn.server_state.connections):
            connection.transport.abort()
