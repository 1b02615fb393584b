"""A WebSocket route that sends the same messages to all its clients, and waits for none."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import msgspec
from aiohttp import WSCloseCode, WSMsgType, web

MAX_CLIENTS = 32
MAX_MESSAGE_BYTES = 4096
_BACKLOG = 64  # messages that may wait for one client before it is dropped
_HEARTBEAT = 20.0  # s


class Hub:
    """Use it on the server's thread only, but for reading `count`.

    A new client first gets the messages of `greeting()`. What clients send is checked against the
    type `accepts` and given to `on_message`; without that, it is ignored.
    """

    def __init__(
        self,
        *,
        greeting: Callable[[], Iterable[object]] = tuple,
        accepts: type[msgspec.Struct] | None = None,
        on_message: Callable[[Any], None] = lambda message: None,
        on_leave: Callable[[], None] = lambda: None,
    ) -> None:
        self._greeting, self._accepts = greeting, accepts
        self._on_message, self._on_leave = on_message, on_leave
        self._clients: dict[asyncio.Transport, asyncio.Queue[str | None]] = {}

    @property
    def count(self) -> int:
        """The number of clients."""
        return len(self._clients)

    def send(self, message: object) -> None:
        """Queue a message, as JSON, for every client."""
        if self._clients:
            self._queue(_json(message))

    def close(self) -> None:
        """Close each connection, after what is already queued for it."""
        self._queue(None)

    def _queue(self, text: str | None) -> None:
        for transport, queue in self._clients.items():
            if queue.qsize() < _BACKLOG:
                queue.put_nowait(text)
            else:
                transport.abort()

    async def handle(self, request: web.Request) -> web.WebSocketResponse:
        """Serve one client until it leaves."""
        transport = request.transport
        if transport is None or self.count >= MAX_CLIENTS:
            raise web.HTTPServiceUnavailable(text=f"There are {MAX_CLIENTS} clients already.")
        socket = web.WebSocketResponse(
            max_msg_size=MAX_MESSAGE_BYTES, heartbeat=_HEARTBEAT, compress=False, timeout=0.2
        )
        # Registered before the handshake ends, so that a client misses nothing that follows it.
        queue = self._clients[transport] = asyncio.Queue()
        for message in self._greeting():
            queue.put_nowait(_json(message))
        writer = None
        try:
            await socket.prepare(request)
            writer = asyncio.create_task(_write(socket, queue))
            await self._read(socket)
        finally:
            del self._clients[transport]
            self._on_leave()
            if writer:
                writer.cancel()
        return socket

    async def _read(self, socket: web.WebSocketResponse) -> None:
        async for frame in socket:
            if self._accepts and frame.type is WSMsgType.TEXT:
                try:
                    message = msgspec.json.decode(frame.data, type=self._accepts)
                except (msgspec.DecodeError, RecursionError):
                    await socket.close(code=WSCloseCode.UNSUPPORTED_DATA)
                else:
                    self._on_message(message)


def _json(message: object) -> str:
    return msgspec.json.encode(message, enc_hook=lambda scalar: scalar.item()).decode()  # NumPy's


async def _write(socket: web.WebSocketResponse, queue: asyncio.Queue[str | None]) -> None:
    with suppress(ConnectionError):
        while (text := await queue.get()) is not None:
            await socket.send_str(text)
        await asyncio.shield(socket.close(code=WSCloseCode.GOING_AWAY))
