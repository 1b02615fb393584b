"""`online-bci demo`"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from online_bci.cli.options import Json, option
from online_bci.cli.terminal import console, show, show_json
from online_bci.decoding.decision import Decision
from online_bci.errors import BCIError
from online_bci.model.classes import NONE

if TYPE_CHECKING:
    from online_bci.daemon.snapshot import Snapshot
    from online_bci.demo.live import Demo, LabelCounts
    from online_bci.web.demo_page import DemoPage

logger = logging.getLogger(__name__)

_NEXT = "To steer with your own brain, put on a headset and type: online-bci start"


def command(
    paradigm: Annotated[
        str, option("How the person steers. Default: imagery.", "imagery|ssvep")
    ] = "imagery",
    headless: Annotated[
        bool, typer.Option("--headless", help="Serve no page and open no browser.")
    ] = False,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Decode for this long. Default: until Ctrl-C.")
    ] = None,
    port: Annotated[int, typer.Option(help="The page's port. Default: any free one.")] = 0,
    as_json: Json = False,
) -> None:
    """Simulate a person, calibrate, and decode it live over LSL, on this machine only.

    Example: online-bci demo --headless --seconds 40
    """
    from online_bci.lsl.confinement import confined
    from online_bci.lsl.library import pylsl
    from online_bci.paradigms.table import paradigm_named
    from online_bci.stopping import stop_on_signals

    if seconds is not None and not seconds > 0:
        raise BCIError(f"--seconds is {seconds:g}. Give a time above 0, or leave it out.")
    chosen = paradigm_named(paradigm)
    with confined(), stop_on_signals() as stop, ExitStack() as stack:
        pylsl()  # if liblsl is missing, say so before the calibration
        page = None if headless else _open_page(chosen.name, port, stack)
        logger.info("Calibrating on a simulated person, with %s.", chosen.words.title.lower())
        # These imports are most of the wait, so the page is up before them.
        from online_bci.demo.calibration import demo_model
        from online_bci.demo.live import Demo
        from online_bci.scoring.verdict import verdict

        if page:
            page.tell(step="calibrating")
        demo = Demo(demo_model(chosen, _stopper(stop)))
        logger.info("%s", verdict(demo.model).headline)
        if page:
            _show_on(page, demo, stack, stop)
        # The daemon's notices speak of streams that nothing outside the demo can see.
        logging.getLogger("online_bci").setLevel(logging.ERROR)
        decisions = stack.enter_context(demo.running(stop))
        report = stack.enter_context(_view(demo, stderr=as_json))
        first = None
        for decision in decisions:
            first = first or time.monotonic()
            report(decision)
            if seconds and time.monotonic() - first >= seconds:
                break
        if page:
            page.tell(summary=_summary(demo.labels))
    if as_json:
        show_json(demo.labels.to_dict())
    else:
        show(_summary(demo.labels))
        show(_NEXT)


def _stopper(stop: threading.Event) -> Callable[[float], None]:
    """A progress callback that ends the command once `stop` is set."""

    def progress(share: float) -> None:
        if stop.is_set():
            raise typer.Exit

    return progress


def _open_page(paradigm: str, port: int, stack: ExitStack) -> "DemoPage":
    from online_bci.web.browser import open_page
    from online_bci.web.demo_page import DemoPage

    page = stack.enter_context(DemoPage(paradigm, port))
    logger.info("%s %s", "The demo is at" if open_page(page.url) else "To watch, open", page.url)
    return page


def _show_on(page: "DemoPage", demo: "Demo", stack: ExitStack, stop: threading.Event) -> None:
    """Add the game, the features and the practice to the page."""
    from online_bci.demo.calibration import gauges
    from online_bci.demo.practice import practice_on_offer
    from online_bci.paradigms.table import paradigm_of
    from online_bci.web.dashboard import Dashboard

    daemon, shown = demo.daemon, gauges(demo.model)

    def tell_values(snapshot: "Snapshot") -> None:
        features = daemon.features if snapshot.decision.status == "ok" else None
        page.tell(values=[] if features is None else [gauge.read(features) for gauge in shown])

    practise = stack.enter_context(practice_on_offer(stop, paradigm_of(demo.model.frequencies)))
    direct = demo.amplifier.direct
    stack.enter_context(Dashboard(daemon, server=page.server, direct=direct, practise=practise))
    daemon.observers.append(tell_values)
    page.tell(step="connecting", gauges=shown)
    logger.info("To see that person practise, choose Practice on the page.")


def _summary(labels: "LabelCounts") -> str:
    text = "Labels: {windows}. Commands: {commands}."
    if labels.scored:
        text += " Correct: {accuracy:.0%} of the {scored} inside a cue,"
        text += " where chance is {chance:.0%}."
    return text.format_map(labels.to_dict())


@contextmanager
def _view(demo: "Demo", *, stderr: bool) -> Iterator[Callable[[Decision], None]]:
    """Yield the function that shows a decision: in place on a terminal, otherwise as a line."""
    from rich.bar import Bar
    from rich.console import Group
    from rich.live import Live
    from rich.table import Table

    screen, commands = console(stderr=stderr), []

    def meant() -> str:
        return demo.amplifier.person.imagining or "nothing"

    def line(decision: Decision) -> None:
        label = decision.label if decision.status == "ok" else f"{NONE} ({decision.status})"
        screen.print(f"means {meant():8} label {label:16} command {decision.command}")

    def panel(decision: Decision) -> None:
        commands.extend([decision.command] * (decision.command != NONE))
        table = Table.grid(padding=(0, 2))
        table.add_row("Means", meant())
        table.add_row("Label", decision.label, decision.status, style="bold")
        for label in demo.model.classes:
            share = (decision.probabilities or {}).get(label, 0.0)
            table.add_row(f"  {label}", Bar(1, 0, share, width=40, color="blue"), f"{share:.0%}")
        table.add_row("Commands", " ".join(commands[-7:]))
        summary = _summary(demo.labels)
        live.update(Group("", table, "", summary, _NEXT, "Ctrl-C ends the demo."), refresh=True)

    if not screen.is_terminal:
        yield line
        return
    with Live(console=screen, auto_refresh=False, transient=True) as live:
        yield panel
