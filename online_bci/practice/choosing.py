"""Settling how a person steers, and with which classes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from online_bci.paradigms.paradigm import Paradigm
from online_bci.paradigms.table import PARADIGMS
from online_bci.people.folder import Folder
from online_bci.people.history import Imagery, Kind, Run, Targets
from online_bci.practice.contact import ContactCheck
from online_bci.practice.interface import UserInterface
from online_bci.practice.learning import Learner
from online_bci.practice.programme import cards
from online_bci.text import listing


class NextRun(NamedTuple):
    """The run that a choice leads straight into. Without `classes`, it has the chosen ones.

    A warm-up becomes a first run where no model can be had.
    """

    kind: Kind
    classes: list[str] | None = None


@dataclass
class Chooser:
    """Asks what is still open, and notes the choice in the history. `tell` takes news for the
    next break."""

    ui: UserInterface
    contact: ContactCheck
    folder: Folder
    learner: Learner
    tell: Callable[[str], None]

    def take_up(
        self,
        paradigm: Paradigm | None = None,
        classes: list[str] | None = None,
        frequencies: dict[str, float] | None = None,
    ) -> NextRun | None:
        """Steer that way, or ask which. The classes are last time's where none are given."""
        history = self.folder.history
        paradigm = paradigm or ask_paradigm(self.ui, self.contact)
        last = history.chosen(paradigm)
        if classes := classes or (last.classes if last else []):
            self._steer_by(paradigm, classes, frequencies)
            has_begun = any(each.session == history.session for each in history.runs())
            return None if has_begun else NextRun("warm-up")
        tried = [run for _, run, _ in history.runs() if run.kind == "try-out"]
        if tried and paradigm is history.paradigm:
            self.keep_best(tried[-1])
            return None
        return self.pick_classes(paradigm)

    def pick_classes(self, paradigm: Paradigm) -> NextRun | None:
        """Ask for the classes, which are kept or tried out."""
        last = self.folder.history.chosen(paradigm)
        usual = last.classes if last else []
        picked, to_try = ask_classes(self.ui, paradigm, usual)
        self._steer_by(paradigm, usual if to_try else picked)
        if to_try:
            return NextRun("try-out", picked)
        return NextRun("first") if self.learner.lacking() else None

    def keep_best(self, try_out: Run) -> None:
        """Steer by the pair, or the single switch, that did best."""
        choice = self.learner.choose(try_out, self.ui.progress("Comparing the kinds of imagery"))
        paradigm = self.folder.history.paradigm
        names = " and ".join(paradigm.tasks.of(label).name.lower() for label in choice.classes)
        best = "pair" if len(choice.classes) > 1 else "is a single switch"
        self.tell(f"The best {best}: {names}.")
        self.tell(
            f"Allowing for having picked the best, expect about {choice.accuracy:.0%} of the "
            f"trials correct, rest included. Chance is {choice.chance:.0%}."
        )
        self._steer_by(paradigm, choice.classes)

    def _steer_by(
        self, paradigm: Paradigm, classes: list[str], frequencies: dict[str, float] | None = None
    ) -> None:
        """A target that the person had keeps its frequency."""
        history, self.contact.paradigm = self.folder.history, paradigm
        last = history.chosen(paradigm)
        kept = last.frequencies if last else {}
        frequencies = frequencies or paradigm.frequencies_for(classes, kept)
        if (classes, frequencies) != (history.classes, history.frequencies):
            self.folder.add(Targets(frequencies) if frequencies else Imagery(classes))


def ask_paradigm(ui: UserInterface, contact: ContactCheck) -> Paradigm:
    """Offer every way to steer, and advise one by the electrodes that work."""
    covering = {name: contact.working_over(each.area) for name, each in PARADIGMS.items()}
    ways = offer_paradigms(covering)
    while True:
        _, name = ui.ask(["paradigm"], lambda: ui.show("paradigm", ways=ways))
        if name in PARADIGMS:
            return PARADIGMS[name]


def offer_paradigms(covering: dict[str, list[str] | None]) -> list[dict[str, Any]]:
    """The ways to steer as a page shows them, the advised one first. `covering` has the electrodes
    over each one's area, or None where their places are unknown."""

    def offer(paradigm: Paradigm) -> dict[str, Any]:
        area, words, found = paradigm.area.name, paradigm.words, covering[paradigm.name]
        if found:
            electrodes = f"Over the {area} you have {listing(found, 6)}."
        else:
            fact = "It needs electrodes" if found is None else "You have no working electrode"
            electrodes = f"{fact} over the {area}, such as {listing(paradigm.electrodes)}."
        return {
            "name": paradigm.name,
            "title": words.title,
            "picture": words.picture,
            "about": f"{words.good_for} {words.drawback}",
            "electrodes": electrodes,
            "lacking": found == [],
        }

    def demands(paradigm: Paradigm) -> tuple[bool, bool]:
        return not covering[paradigm.name], paradigm.runs.needs_practice

    return [offer(paradigm) for paradigm in sorted(PARADIGMS.values(), key=demands)]


def ask_classes(ui: UserInterface, paradigm: Paradigm, usual: list[str]) -> tuple[list[str], bool]:
    """One class for a switch, or several, and whether they are only to be tried out."""
    tasks, words = paradigm.tasks, paradigm.words
    offered = {label: tasks.of(label) for label in [*tasks.offered, *usual]}
    view = {
        "title": words.question,
        "message": words.picking,
        "cards": cards(offered),
        "picked": usual or ["left", "right"],
        "can_try_out": tasks.differ_in_ease,
    }
    while True:
        verb, text = ui.ask(["classes", "try-out"], lambda: ui.show("classes", **view))
        picked = [label for label in offered if label in text.split(",")]
        if 0 < len(picked) <= tasks.most:
            return picked, verb == "try-out" and tasks.differ_in_ease
