"""What a stand-in for a person says beside its signal, such as that its trials have run out."""

from contextlib import closing, suppress

from online_bci.lsl.discovery import Finder
from online_bci.lsl.inlet import Inlet, StreamLost
from online_bci.lsl.outlets import Outlet
from online_bci.threads import Worker


def remarks_outlet(stream: str) -> Outlet:
    """Where the stand-in behind that stream says its sentences."""
    return Outlet(_name(stream), "Remarks", [{"label": "remark"}], 0.0, "string")


class Remarks(Worker):
    """Listens until it is closed. `latest` is the last sentence of the stand-in behind `stream`,
    and empty where that has said none or is no stand-in."""

    def __init__(self, stream: str) -> None:
        super().__init__("remarks")
        self._stream, self.latest = stream, ""
        self.start()

    def work(self) -> None:
        with closing(Finder()) as finder:
            while not self.closing.wait(0.5):
                for info in finder.streams():
                    if info.name == _name(self._stream) and info.format == "string":
                        with suppress(StreamLost):
                            self._listen(Inlet(info, cancel=self.closing))
                        self.latest = ""  # one that is started again has its trials back

    def _listen(self, inlet: Inlet) -> None:
        while not self.closing.is_set():
            for sentence, *_ in inlet.pull(1, 0.1)[0]:
                self.latest = sentence


def _name(stream: str) -> str:
    return f"{stream}-remarks"
