"""A person's session of practice. What comes next always follows from their history, so a session
that was cut short goes on where it was."""

import logging
import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from online_bci.errors import BCIError
from online_bci.lsl.library import now
from online_bci.lsl.recorder import Recorder, Track
from online_bci.model.model import Model
from online_bci.people.folder import Folder
from online_bci.people.history import Began, Counted, Ended, Kind, Recorded, Run, Setup
from online_bci.practice import getting_ready, notices
from online_bci.practice.breaks import Break
from online_bci.practice.choosing import Chooser, NextRun
from online_bci.practice.feedback import Feedback
from online_bci.practice.flicker import Flicker
from online_bci.practice.interface import NewSession, Stopped, UserInterface
from online_bci.practice.learning import Learner
from online_bci.practice.options import Options
from online_bci.practice.programme import TITLES, WITH_FEEDBACK, Programme
from online_bci.practice.review import comparison
from online_bci.practice.run_recorder import RunRecorder
from online_bci.practice.screen import Page
from online_bci.practice.session import Session
from online_bci.practice.summary import summary
from online_bci.practice.trials import Conductor
from online_bci.recordings.cues import PAUSE

logger = logging.getLogger(__name__)

LEAD_IN = 6.0  # s
_RESUMED_WITHIN = timedelta(hours=2)  # later, the cap has surely been off


def practise(options: Options, page: Page, stop: threading.Event) -> Folder | None:
    """Lead a session until the user ends it or `stop` is set. Returns the person's folder."""
    ui, folder, last_words = UserInterface(page, stop), None, {}
    try:
        with suppress(Stopped), notices.for_the_page() as warnings, ExitStack() as stack:
            if options.person is None:
                folder = getting_ready.ask_person(ui, options.folder, stack)
            else:
                folder = stack.enter_context(Folder.opened(options.folder, options.person))
            usual = folder.history.last(Setup)
            stream = options.stream or getting_ready.ask_stream(ui, usual.name if usual else None)
            files = RunRecorder()
            recorder = Recorder(folder.path, Track(stream, signal=True, rate=options.rate))
            with Session.opened(ui, recorder, recorder.feeding(files, stop)) as session:
                last_words = Practice(options, folder, page, session, files, warnings).lead()
    except BCIError as error:
        ui.show("failed", message=str(error))
        raise
    kept = f"Everything is kept in {folder.path}. " if folder and options.kept else ""
    ui.show("ended", message=f"{kept}You can close this page.", **last_words)
    return folder


class Practice:
    """The course of a session, once the person and the stream are known."""

    def __init__(
        self,
        options: Options,
        folder: Folder,
        page: Page,
        session: Session,
        files: RunRecorder,
        warnings: notices.Warnings,
    ) -> None:
        self.folder, self.page, self.session, self.files = folder, page, session, files
        self.ui, self.contact = session.ui, session.contact
        self._options, history = options, folder.history
        is_new = not (options.cued or history.chosen() or history.all(Run))
        self.contact.paradigm = options.paradigm or (None if is_new else history.paradigm)
        self._news: list[str] = []
        self._problem, self._warnings = "", warnings

    @property
    def _programme(self) -> Programme:
        options = self._options
        return Programme.of(self.folder.history.paradigm, options.trials, options.timing)

    @property
    def _chooser(self) -> Chooser:
        return Chooser(self.ui, self.contact, self.folder, self._learner, self._news.append)

    def lead(self) -> dict[str, Any]:
        """From the contact check until the user finishes. Returns what the last view shows."""
        self.session.open_cues()
        self._connect(renaming=False)
        note = ""
        with suppress(Stopped):
            while True:
                try:
                    self._attend(note)
                    break
                except NewSession:
                    note = "A new session begins, as the cap may have been off."
                    with self._bearing_errors():
                        self.folder.add(Ended())
        self.folder.add(Ended())  # if this fails, not everything is kept, and that must be told
        return {"summary": self._summary(), "cautions": self._warnings.take()}

    def _summary(self) -> dict[str, Any] | None:
        history = self.folder.history
        began = history.last(Began)
        laps = self.page.laps_since(began.time, self.folder.laps) if began else []
        return summary(history, Break(history, self._learner).view()["headline"], laps)

    def _attend(self, note: str) -> None:
        """One session. The `note` goes with its contact check."""
        self.ui.longest_absence = math.inf
        with self._bearing_errors():
            self._begin()
        self._check(note)
        self.ui.longest_absence = _RESUMED_WITHIN.total_seconds()
        with self._bearing_errors():
            self._steer_as_asked()
        while (action := self._between()) != ("quit", ""):
            with self._bearing_errors():
                self._act(*action)

    @contextmanager
    def _bearing_errors(self) -> Iterator[None]:
        """A full disk or too few trials lead back to the break, not out of the program."""
        try:
            yield
        except BCIError as error:
            self._problem = str(error)
            logger.warning("%s", error)

    def _connect(self, renaming: bool) -> None:
        """Wait for the signal, and have its channels named where it doesn't name them."""
        if renaming:
            self.contact.rename(None)
        channels = self.session.await_signal()
        known = self.folder, self.session.stream, channels
        earlier = (
            self.files.names or self._options.channels or getting_ready.remembered_names(*known)
        )
        names = earlier
        if renaming or (not earlier and getting_ready.names_are_in_doubt(*known)):
            names = getting_ready.ask_names(self.ui, channels, earlier)
        if names:
            self.contact.rename(names)
            channels = self.session.await_signal()
        self.files.names, self._channels, self._scales = names, channels.names, channels.scales
        options = self._options
        self._learner = Learner(
            self.folder,
            channels.names,
            self.contact.rate,
            options.trials,
            options.estimator,
            options.trust,
        )

    def _begin(self) -> None:
        history = self.folder.history
        last = history.entries[-1]
        recent = abs(datetime.now().astimezone() - last.time) < _RESUMED_WITHIN
        marks = [entry for entry in history.entries if isinstance(entry, Began | Ended)]
        if recent and marks and isinstance(marks[-1], Began):
            self._news.append("This goes on with the session that was cut short.")
        else:
            self.folder.add(Began())
        if saved := self._learner.recover():
            self._news.append(f"Trials saved from the run that was under way: {saved}.")

    def _check(self, note: str = "") -> None:
        """Show the contact until the user goes on."""
        while True:
            with self._bearing_errors():
                setup = self.session.stream, self.files.names
                last = self.folder.history.last(Setup)
                if not last or (last.name, last.channels) != setup:
                    self.folder.add(Setup(*setup))
            verb = self.session.check_contact(["start", "rename"], renamable=True, note=note)
            if verb == "start":
                return
            self._connect(renaming=True)

    def _steer_as_asked(self) -> None:
        """Follow the options, once: from then on, the page's choice holds."""
        options = self._options
        self._options = replace(options, classes=None, frequencies=None)
        chosen = self._chooser.take_up(self.contact.paradigm, options.cued, options.frequencies)
        self._lead_into(chosen)

    def _lead_into(self, run: NextRun | None) -> None:
        if run and run.kind == "warm-up":
            self._learn()
            self._run("warm-up" if self._learner.current() else "first")
        elif run:
            self._run(*run)

    def _between(self) -> tuple[str, str]:
        """Learn what is new, show how things stand, and hear what to do."""
        if not self._problem:
            with self._bearing_errors():
                self._learn()
        pause = Break(self.folder.history, self._learner)
        view = pause.view() | {
            "person": self.folder.name,
            "news": self._news,
            "problem": self._problem,
            "report": self._offer_report(),
            "cautions": self._warnings.take(),
        }
        self._news, self._problem = [], ""

        def show() -> None:
            faults = ", ".join(f"{name} is {mark}" for name, mark in self.contact.faults.items())
            alert = self.session.problem or (faults and f"Check the contact: {faults}.")
            self.ui.show("between", alert=alert, **view)

        return self.ui.ask([*pause.actions, "toggle"], show)

    def _act(self, verb: str, value: str) -> None:
        history = self.folder.history
        runs = [run for _, run, _ in history.runs()]
        simple: dict[str, Callable[[], None]] = {
            "play": self._play,
            "check": self._check,
            "classes": lambda: self._lead_into(self._chooser.pick_classes(history.paradigm)),
            "paradigm": lambda: self._lead_into(self._chooser.take_up()),
            "learn": self._learn,
        }
        if verb in simple:
            simple[verb]()
        elif verb == "toggle" and value in [run.file for run in runs]:
            self.folder.add(Counted(value, value in history.left_out))
        elif verb == "redo":
            self._run(runs[-1].kind, runs[-1].classes, instead_of=runs[-1])
        elif verb == "anew":
            raise NewSession
        elif verb in TITLES:
            self._run(verb)

    def _learn(self) -> None:
        if self._learner.is_due():
            with notices.hushed("decoding"):  # which would tell again what it told in the run
                learned = self._learner.learn(self.ui.progress("Learning from your runs"))
            self._news += filter(None, [comparison(learned)])

    def _offer_report(self) -> bool:
        if not (current := self._learner.current()):
            return False
        path, latest = current.path, self._learner.latest
        calibration = latest[1] if latest and latest[0] == path else None
        return self.page.offer_report(path.with_suffix(".html"), calibration)

    def _run(
        self, kind: Kind, classes: list[str] | None = None, instead_of: Run | None = None
    ) -> None:
        """Brief the user and record a run, unless they go back."""
        classes = classes or self.folder.history.classes
        if not self._brief(kind, classes):
            return
        if instead_of:
            self.folder.add(Counted(instead_of.file, False))
            self._learn()
        self.session.await_signal()
        current = self._learner.current() if kind in WITH_FEEDBACK else None
        if kind in WITH_FEEDBACK and not current:
            kind = "first"
        path = self.folder.new_recording(kind)
        model_file = current and current.entry.file
        run = Run(path.name, kind, classes, self._channels, self.contact.rate, model_file)
        self.folder.add(run)
        self._record(run, self._feedback(current.model) if current else None)
        if kind == "try-out":
            self._chooser.keep_best(run)

    def _brief(self, kind: Kind, classes: list[str]) -> bool:
        """Say what a run asks for. Returns whether the user starts it."""
        view = self._programme.briefing(kind, classes)
        if kind in WITH_FEEDBACK and (current := self._learner.current()):
            if current.model.above_chance:
                view["settings"] = current.model.trade_off
                view["false_commands"] = current.model.false_commands
            else:
                view["problem"] = "Until your model beats chance, it gives no command."

        def show() -> None:
            chosen = self.page.false_commands
            self.ui.show("brief", **view | ({"false_commands": chosen} if chosen else {}))

        return self.ui.ask(["start", "back"], show)[0] == "start"

    def _feedback(self, model: Model) -> Feedback:
        page = self.page
        return Feedback(model, self._channels, page.show_cursor, self._scales, page.false_commands)

    def _record(self, run: Run, feedback: Feedback | None) -> None:
        def check_disk() -> None:
            if self.files.failure:
                raise self.files.failure

        flicker = Flicker(self.session, self.folder.history.frequencies)
        conductor = Conductor(self.session, flicker, feedback, check_disk, "End this run")
        self.contact.update()  # what came before the run is not for the decoder
        self.contact.on_signal = feedback.take if feedback else None
        try:
            with self.files.into(self.folder.recording(run)):
                lead_in = LEAD_IN if feedback else 0.0
                conductor.run(self._programme.trials(run.kind, run.classes), lead_in=lead_in)
        finally:
            self.contact.on_signal = None
            self.session.mark(PAUSE, now())
            self._news += filter(None, [flicker.problem])
            self._warnings.add(*feedback.warnings if feedback else [])
            trials = Counter(trial.label for trial in conductor.done)
            self.folder.add(Recorded(run.file, trials, feedback.results if feedback else []))

    def _play(self) -> None:
        if not (current := self._learner.current()):
            return
        signal, names = self.session.signal, self.files.names
        with self.page.game(current.model, signal, names, self.folder.laps) as view:
            verb, _ = self.ui.ask(["back", "quit"], lambda: self.ui.show("playing", **view))
        if verb == "quit":
            raise Stopped
