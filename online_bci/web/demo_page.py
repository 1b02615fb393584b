"""The demo's page. It is up before there is a model, so this file imports nothing heavy."""

from typing import Self

from aiohttp import web

from online_bci.web.access import Access
from online_bci.web.hub import Hub
from online_bci.web.server import Server, static_text


class DemoPage:
    """Serves the game's page with the demo's explanations, while its `with` block lasts.

    A `Dashboard` joins its `server` once there is a daemon.
    """

    def __init__(self, paradigm: str, port: int) -> None:
        self._paradigm = paradigm
        self._state: dict[str, object] = {"step": "loading"}
        self._hub = Hub(greeting=lambda: [self._state])
        self.server = Server({"/game": self._page, "/demo": self._hub}, Access("127.0.0.1"), port)
        self.url = self.server.url("/game")

    def __enter__(self) -> Self:
        self.server.__enter__()
        return self

    def __exit__(self, *exception: object) -> None:
        self.server.__exit__()

    def tell(self, **news: object) -> None:
        """From any thread: tell the pages that are open, and those that come later."""
        self.server.call(self._tell, news)

    def _tell(self, news: dict[str, object]) -> None:
        self._state |= news
        self._hub.send(news)

    async def _page(self, request: web.Request) -> web.Response:
        """Its styles go by the body's classes, so the first screen waits for no script."""
        body = f'<body class="demo {self._paradigm}">'
        text = static_text("dashboard/dashboard.html").replace("<body>", body)
        return web.Response(text=text, content_type="text/html")
