"""Who may talk to the server. Any page in the user's browser can send requests to 127.0.0.1."""

import ipaddress
import re
import secrets
from collections.abc import Iterable
from urllib.parse import urlsplit

from aiohttp import web

from online_bci.errors import BCIError

DECISIONS = "/ws"  # the one route that other origins may be allowed; it only sends
STATIC = "/static/"
_ORIGIN = re.compile(r"null|[a-z][a-z0-9+.-]*://[^/*?#\s]+")


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def _hostname(header: str) -> str | None:
    try:
        return urlsplit(f"//{header}").hostname
    except ValueError:
        return None


class Access:
    """The Host, Origin and token rules for a server that listens on `host`."""

    def __init__(self, host: str, token: str | None = None, origins: Iterable[str] = ()) -> None:
        self.host, self.token = host, token or None
        self._origins = {origin.lower().removesuffix("/") for origin in origins}
        if not _is_loopback(host) and not token:
            raise BCIError(
                f"Other machines can reach {host}, so the page needs a token. "
                "Give one with --token, or keep to 127.0.0.1."
            )
        for origin in self._origins:
            if not _ORIGIN.fullmatch(origin):
                raise BCIError(
                    f"{origin!r} is not an origin. Give the scheme, host and port of the game's "
                    "page and no more, as in http://localhost:3000."
                )

    def check(self, request: web.Request) -> None:
        """Raise the HTTP error that a request deserves, if any."""
        # A foreign name that resolves to 127.0.0.1 would make its pages count as our own.
        if _is_loopback(self.host) and not _is_loopback(_hostname(request.host)):
            raise web.HTTPForbidden(text="Unknown Host. Use 127.0.0.1 or localhost.")

        allowed = {f"{scheme}://{request.host.lower()}" for scheme in ("http", "https")}
        if request.path == DECISIONS:
            allowed |= self._origins
        if "Origin" in request.headers and request.headers["Origin"].lower() not in allowed:
            raise web.HTTPForbidden(text="This Origin is not allowed. See --allow-origin.")

        # The static files are the package's own code, and hold nothing of the user's.
        if self.token and not request.path.startswith(STATIC):
            bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
            given = request.query.get("token", bearer)
            if not secrets.compare_digest(ascii(given), ascii(self.token)):
                raise web.HTTPUnauthorized(
                    text="Add ?token=... to the address.", headers={"WWW-Authenticate": "Bearer"}
                )
