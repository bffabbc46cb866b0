"""An MQTT broker inside this process, for simulations only: it can lose messages when a client drops."""

import asyncio
import logging
import socket
import threading
import warnings
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Self

# A port found free can be taken by another process before the broker binds it.
_ATTEMPTS = 5


class EmbeddedBroker:
    """Listens on a free port of 127.0.0.1 while the `with` block runs. Started again, it takes the same port."""

    def __init__(self) -> None:
        self.port = 0
        self._running: tuple[threading.Thread, asyncio.AbstractEventLoop, asyncio.Event] | None = None

    @property
    def link(self) -> str:
        return f"mqtt://127.0.0.1:{self.port}"

    def start(self) -> None:
        if self._running:
            return
        for name in ("amqtt", "transitions"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", module=r"amqtt(\.|$)")
        started: Future[tuple[asyncio.AbstractEventLoop, asyncio.Event]] = Future()
        thread = threading.Thread(target=lambda: asyncio.run(self._serve(started)), name="broker", daemon=True)
        thread.start()
        self._running = thread, *started.result()

    def stop(self) -> None:
        if self._running:
            (thread, loop, stopping), self._running = self._running, None
            loop.call_soon_threadsafe(stopping.set)
            thread.join()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    async def _serve(self, started: Future[tuple[asyncio.AbstractEventLoop, asyncio.Event]]) -> None:
        loop, stopping = asyncio.get_running_loop(), asyncio.Event()
        # A client that vanishes leaves failed tasks behind, which asyncio would print over the screen.
        loop.set_exception_handler(lambda _loop, _context: None)
        try:
            shutdown = await self._listen()
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result((loop, stopping))
        await stopping.wait()
        with suppress(TimeoutError):
            await asyncio.wait_for(shutdown(), 2)

    async def _listen(self) -> Callable[[], Awaitable[None]]:
        from amqtt.broker import Broker
        from amqtt.errors import BrokerError

        for _ in range(_ATTEMPTS):
            port = self.port or _free_port()
            broker = Broker(
                {
                    "listeners": {"default": {"type": "tcp", "bind": f"127.0.0.1:{port}"}},
                    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
                }
            )
            with suppress(BrokerError):
                await broker.start()
                self.port = port
                shutdown: Callable[[], Awaitable[None]] = broker.shutdown
                return shutdown
        raise OSError(f"the simulated broker cannot listen on 127.0.0.1:{port}")


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port: int = probe.getsockname()[1]
        return port
