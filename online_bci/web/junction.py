"""The question that the assisted game asks at a corner or an obstacle."""

import msgspec

from online_bci.decoding.commands.asking import SECONDS, Question, respondent
from online_bci.decoding.decision import Decision
from online_bci.model.model import Model

_SURE = 0.95  # the confidence that ends a question early
_CLEAR = 0.6  # below this, asking again is better than guessing


class Ask(msgspec.Struct):
    """From the page. Its `id` comes back with the answer."""

    id: int
    choices: tuple[str, ...]

    def is_among(self, classes: list[str]) -> bool:
        """Whether its choices are two or more different ones of these classes."""
        return 2 <= len(self.choices) == len(set(self.choices) & set(classes))


class Junction:
    """One question, asked at the LSL time `since`."""

    def __init__(self, ask: Ask, model: Model, since: float) -> None:
        self._id, self._model = ask.id, respondent(model)
        self._guess = 1 / len(ask.choices)
        seconds = max(SECONDS, self._model.shortest_question)
        self._question = Question(ask.choices, since, seconds, _SURE)

    @property
    def progress(self) -> dict[str, float]:
        """The leading choice's share of the way from a guess to a sure answer."""
        leader = self._question.leader
        way = (leader.confidence - self._guess) / (_SURE - self._guess)
        return {} if leader.choice is None else {leader.choice: min(way, 1.0)}

    def hear(self, decision: Decision) -> dict[str, object] | None:
        """The answer for the page, once there is one. Its choice is None where it is unclear."""
        self._question.add(decision, self._model)
        if not self._question.done:
            return None
        leader = self._question.leader
        return {"id": self._id, "choice": leader.choice if leader.confidence >= _CLEAR else None}
