import pytest

from online_bci.scoring.choices import asked_scores, fit_weight
from tests.scoring.courses import course


@pytest.mark.parametrize("apart", [0, 0.5, 1.5])
def test_the_confidence_on_new_trials_is_near_their_accuracy_and_not_above(apart):
    scores = asked_scores(course(1, 600, apart), fit_weight(course(0, 200, apart)))
    assert (scores["trials"], scores["options"]) == (600, ["left", "right"])
    assert scores["accuracy"] - 0.1 < scores["confidence"] < scores["accuracy"] + 0.04
