"""The daemon's server: dashboard, game and targets, decisions over a WebSocket, health, metrics."""

import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Self

import msgspec
from aiohttp import web

from online_bci.daemon.daemon import Daemon
from online_bci.daemon.snapshot import Snapshot
from online_bci.decoding.commands import asking
from online_bci.decoding.reasons import SENTENCES
from online_bci.lsl.library import now
from online_bci.model.model import Budget
from online_bci.paradigms.table import paradigm_of
from online_bci.recordings.cues import targets_marker
from online_bci.scoring.verdict import headline, steering
from online_bci.web.access import DECISIONS, Access
from online_bci.web.game_cues import GameCues, marker_for
from online_bci.web.hub import Hub
from online_bci.web.junction import Ask, Junction
from online_bci.web.laps import Lap, LapBook
from online_bci.web.metrics import metrics_text
from online_bci.web.server import Server, static_file
from online_bci.web.thinning import Thinner

PORT = 8420
_SILENCE = 3.0  # s beyond the usual pace, after which the daemon counts as stuck


class _Control(msgspec.Struct, forbid_unknown_fields=True):
    """From the page. `imagine` is a class, "" to relax, or None while no run is going on.

    With it comes `flickering`, the Hz of each target that the game shows at that moment.
    """

    suspend: bool | None = None
    false_commands: Budget | None = None
    imagine: str | None | msgspec.UnsetType = msgspec.UNSET
    flickering: dict[str, float] = {}
    ask: Ask | None = None
    lap: Lap | None = None


class Dashboard:
    """Shows and controls a daemon while its `with` block lasts, on a thread of its own.

    `laps` is the file for the game's times; without one, they end with the server. `direct` is
    given where the person is simulated. It gets the game's cues, which otherwise go out on LSL,
    and None once the page is gone. `practise` starts the demo's practice, and returns its address.
    With `server`, it joins that running one instead of starting its own.
    """

    def __init__(
        self,
        daemon: Daemon,
        *,
        host: str = "127.0.0.1",
        port: int | None = None,
        token: str | None = None,
        origins: Iterable[str] = (),
        laps: Path | None = None,
        direct: Callable[[str | None], None] | None = None,
        practise: Callable[[], str] | None = None,
        server: Server | None = None,
    ) -> None:
        self._daemon, self._model = daemon, daemon.model
        self._direct, self._practise = direct, practise
        self._cues, self._laps = GameCues(), LapBook(laps)
        self._thinner = Thinner(self._model.rate)
        self._latest: Snapshot | None = None
        self._junction: Junction | None = None
        self._heard = time.monotonic()
        self._decisions = Hub()
        self._pages = Hub(
            greeting=self._greet, accepts=_Control, on_message=self._obey, on_leave=self._let_go
        )
        page = static_file("dashboard/dashboard.html")
        self._has_own_server = server is None
        self._server = server or Server(
            {}, Access(host, token, origins), PORT if port is None else port
        )
        self._server.add_routes(
            {
                "/": page,
                "/game": page,
                "/targets": static_file("targets/targets.html"),
                "/practice": self._practice,
                "/page": self._pages,
                DECISIONS: self._decisions,
                "/healthz": self._health,
                "/metrics": self._metrics,
            }
        )
        self.port = self._server.port
        self.url, self.game_url = self._server.url(), self._server.url("/game")

    def __enter__(self) -> Self:
        if self._has_own_server:
            self._server.__enter__()
        self._daemon.observers.append(self.publish)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._has_own_server:
            self._server.__exit__()
        self._cues.close()

    def publish(self, snapshot: Snapshot) -> None:
        """Hand a snapshot over to the server's thread. This never waits."""
        self._server.call(self._send, snapshot)

    def _send(self, snapshot: Snapshot) -> None:
        self._latest, self._heard = snapshot, time.monotonic()
        self._decisions.send(snapshot.decision.to_dict())
        self._cues.expire(self._model.hop)
        if self._pages.count:
            signal = None if snapshot.signal is None else self._thinner.pack(snapshot.signal)
            notice = SENTENCES.get(snapshot.decision.reason or "", self._cues.remark)
            answering = self._junction.progress if self._junction else {}
            extras = {"signal": signal, "notice": notice, "answering": answering}
            self._pages.send({"snapshot": vars(snapshot) | extras})
        if self._junction and (answer := self._junction.hear(snapshot.decision)):
            self._junction = None
            self._pages.send({"answer": answer})

    def _greet(self) -> list[object]:
        model = self._model
        setup = {
            "classes": model.classes,
            "targets": [{"label": name, "hertz": hz} for name, hz in model.frequencies.items()],
            "channels": model.channels,
            "kinds": model.kinds,
            "rate": self._thinner.rate,
            "hop": model.hop,
            "window": model.window,
            "electrodes": paradigm_of(model.frequencies).electrodes,
            "simulated": self._direct is not None,
            "practice": self._practise is not None,
            "steering": steering(model.scores),
            "verdict": headline(model.scores),
            "asking": asking.SECONDS,
            "laps": self._laps.laps,
            "settings": model.trade_off,
        }
        return [{"setup": setup}]

    def _obey(self, control: _Control) -> None:
        if control.suspend is not None:
            self._daemon.suspend(control.suspend)
        if control.false_commands:
            self._daemon.allow_false_commands(control.false_commands)
        if control.imagine is not msgspec.UNSET:
            self._cue(control.imagine, control.flickering)
        if control.ask and control.ask.is_among(self._model.classes):
            self._junction = Junction(control.ask, self._model, now())
        if control.lap:
            self._laps.add(control.lap.ended_now())

    def _cue(self, label: str | None, flickering: Mapping[str, float]) -> None:
        if label and label not in self._model.classes:
            return
        markers = [*self._targets_markers(flickering), marker_for(label)]
        if self._direct:
            for marker in markers:
                self._direct(marker)
        elif self._latest:
            self._cues.send(self._latest.stream, *markers)

    def _let_go(self) -> None:
        """The simulated person goes back to trials of its own, and to lights of its own."""
        if self._direct:
            for marker in (*self._targets_markers(self._model.frequencies), None):
                self._direct(marker)

    def _targets_markers(self, flickering: Mapping[str, float]) -> list[str]:
        """The one that says what flickers, or none where the model has no targets."""
        targets = self._model.frequencies
        known = {label: hertz for label, hertz in flickering.items() if label in targets}
        return [targets_marker(known)] if targets else []

    async def _practice(self, request: web.Request) -> web.Response:
        raise web.HTTPFound(self._practise()) if self._practise else web.HTTPNotFound()

    async def _health(self, request: web.Request) -> web.Response:
        alive = time.monotonic() - self._heard < self._model.hop + _SILENCE
        status = self._latest.decision.status if self._latest and alive else "no_signal"
        return web.json_response({"alive": alive, "status": status}, status=200 if alive else 503)

    async def _metrics(self, request: web.Request) -> web.Response:
        text = metrics_text(self._latest, self._decisions.count) if self._latest else ""
        return web.Response(text=text, headers={"Content-Type": "text/plain; version=0.0.4"})
