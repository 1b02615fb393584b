"""What every live session has: a recorded signal, its contact check, and a stream of cues.

`practice.py` and `calibration.py` each lead a person through one."""

from collections.abc import Container, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from typing import Any, Self

from online_bci.channels.sources import SortedChannels
from online_bci.lsl.outlets import MarkerOutlet
from online_bci.lsl.recorder import Recorder
from online_bci.lsl.remarks import Remarks
from online_bci.practice.contact import ContactCheck
from online_bci.practice.interface import Stopped, UserInterface
from online_bci.recordings.cues import cue_stream


class Session:
    """Get one from `Session.opened`. Whatever waits raises Stopped on a stop."""

    def __init__(self, ui: UserInterface, recorder: Recorder, stack: ExitStack) -> None:
        self.ui, self.signal, self._recorder, self._stack = ui, recorder.signal, recorder, stack
        self.contact = ui.contact = ContactCheck(self.signal, ui.screen)
        stack.callback(self.contact.close)

    @classmethod
    @contextmanager
    def opened(
        cls, ui: UserInterface, recorder: Recorder, running: AbstractContextManager[None]
    ) -> Iterator[Self]:
        """A session on `recorder`, which `running` starts."""
        # A recorder that fails stops the session, and tells why only if its block ends in peace.
        with running, suppress(Stopped), ExitStack() as stack:
            yield cls(ui, recorder, stack)
            return
        raise Stopped

    def open_cues(self) -> None:
        """Wait for the signal, and open the stream for `mark`, which is named after it."""
        while not self.signal.first:
            self.show_contact()
            self.ui.tick()
        self._cues = self._stack.enter_context(closing(MarkerOutlet(cue_stream(self.stream))))
        self.remarks = self._stack.enter_context(closing(Remarks(self.stream)))
        self._record_cue = self._recorder.add_stream(self._cues.xml)

    def mark(self, marker: str, timestamp: float) -> None:
        """Publish and record a marker."""
        self._cues.push(marker, timestamp)
        self._record_cue(marker, timestamp)

    @property
    def stream(self) -> str:
        """The signal's name, also where it was asked for by its source id."""
        return self.signal.first.info.name if self.signal.first else self.signal.name

    @property
    def problem(self) -> str:
        """What is wrong with the signal as a whole, if anything."""
        sound = self.signal.flowing and not self.signal.problem
        return self.contact.warning if sound else self.signal.state

    def await_signal(self) -> SortedChannels:
        """The channels, once the signal has been judged."""
        while not (self.contact.is_ready and self.contact.channels):
            self.show_contact()
            self.ui.tick()
        return self.contact.channels

    def check_contact(self, verbs: Container[str], **details: Any) -> str:
        """Show the contact until the user asks for one of the `verbs`."""
        return self.ui.ask(verbs, lambda: self.show_contact(**details))[0]

    def show_contact(self, phase: str = "contact", note: str = "", **details: Any) -> None:
        """Show each channel's quality, or else why there is none yet."""
        contact = self.contact
        # Another program's trials go on whatever the signal does, so their view stays.
        if contact.channels and (contact.is_ready or self.ui.view.get("phase") == "listening"):
            count = len(contact.channels.names)
            size = f'"{self.stream}" has {count} channels at {contact.rate:g} Hz.'
            details |= {"problem": self.problem, **contact.head}
            self.ui.show(phase, message=f"{size} {note}".strip(), **details)
        else:
            self.ui.show("waiting", message=f"{self.problem} {note}".strip())
