"""A guarded web server on a thread of its own."""

import asyncio
import logging
import os
import socket
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlencode

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from online_bci.errors import BCIError
from online_bci.web.access import STATIC, Access
from online_bci.web.hub import Hub

_FILES = Path(__file__).with_name("static")
# Not from the mimetypes module: on Windows that trusts the registry, which often has .js wrong.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
# A malformed request is the client's problem, yet aiohttp would print a traceback for each.
_requests = logging.getLogger(f"{__name__}.requests")
_requests.addFilter(
    lambda record: not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
)


def static_text(name: str) -> str:
    """One of the package's files."""
    return (_FILES / name).read_text("utf-8")


def static_file(name: str) -> Handler:
    """A handler that serves that file."""

    async def serve(request: web.Request) -> web.Response:
        return web.Response(text=static_text(name), content_type=_TYPES[Path(name).suffix])

    return serve


class Server:
    """Serves `routes` while its `with` block lasts. Port 0 takes any free one."""

    def __init__(self, routes: Mapping[str, Handler | Hub], access: Access, port: int) -> None:
        self._access = access
        self._socket = _listen(access.host, port)
        self.port: int = self._socket.getsockname()[1]
        names = [file.relative_to(_FILES).as_posix() for file in _FILES.rglob("*.*")]
        self._routes = {**{STATIC + name: static_file(name) for name in names}, **routes}
        app = web.Application()
        app.on_response_prepare.append(_add_headers)
        app.router.add_get("/{path:.*}", self._handle)
        self._runner = web.AppRunner(app, access_log=None, logger=_requests, shutdown_timeout=0.1)
        # Windows' default loop stops listening for good if a client resets while it is accepted.
        self._loop = asyncio.SelectorEventLoop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="web", daemon=True)

    def add_routes(self, routes: Mapping[str, Handler | Hub]) -> None:
        """Serve these too from now on, where their paths are free. Any thread may call it."""
        self._routes = {**routes, **self._routes}

    def url(self, path: str = "/") -> str:
        """The address of a page, with the token if there is one."""
        host, token = self._access.host, self._access.token
        if host in ("0.0.0.0", "::", ""):
            host = socket.gethostname()
        elif ":" in host:
            host = f"[{host}]"
        query = f"?{urlencode({'token': token})}" if token else ""
        return f"http://{host}:{self.port}{path}{query}"

    def call(self, function: Callable[..., None], *args: Any) -> None:
        """Have the server's thread call `function`, and return at once."""
        with suppress(RuntimeError):  # the server has already closed
            self._loop.call_soon_threadsafe(function, *args)

    def __enter__(self) -> Self:
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._start(), self._loop).result()
        return self

    def __exit__(self, *exception: object) -> None:
        asyncio.run_coroutine_threadsafe(self._stop(), self._loop).result()
        self.call(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _handle(self, request: web.Request) -> web.StreamResponse:
        self._access.check(request)
        if (route := self._routes.get(request.path)) is None:
            raise web.HTTPNotFound
        return await (route.handle(request) if isinstance(route, Hub) else route(request))

    async def _start(self) -> None:
        await self._runner.setup()
        await web.SockSite(self._runner, self._socket).start()

    async def _stop(self) -> None:
        for route in self._routes.values():
            if isinstance(route, Hub):
                route.close()
        await self._runner.cleanup()
        # Closing handshakes that clients have left unanswered.
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if not 0 <= port <= 65535:
        raise BCIError(f"There is no port {port}. Choose one from 1024 to 65535.")
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "Unknown address"
        raise BCIError(
            f"Can't serve the page on {host}, port {port}: {reason}. "
            "Choose another with --port, or end the program that uses it."
        ) from error


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
