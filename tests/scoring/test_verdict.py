import pytest
from msgspec.structs import replace

from online_bci.scoring.verdict import grounds, verdict


def scored(model, hits, wrong, asked, above_chance=True):
    commands = model.scores["commands"] | {"hit_rate": hits, "wrong_rate": wrong}
    scores = {"commands": commands, "asked": model.scores["asked"] | {"accuracy": asked}}
    return model.scores | scores | {"above_chance": above_chance}


def said(model, *figures):
    return verdict(replace(model, scores=scored(model, *figures)))


@pytest.mark.parametrize(
    "figures, answer, step",
    [
        ((0.8, 0.05, 0.95), "steer freely", "Start decoding"),
        ((0.2, 0.02, 0.85), "when asked", "assisted mode"),
        ((0.6, 0.3, 0.75), "when asked", "assisted mode"),
        ((0.2, 0.1, 0.6), "can't steer", "Record more trials"),
        ((0.8, 0.05, 0.7, False), "can't steer", "Record more trials"),
        ((0.0, 0.0, 0.95, False), "play assisted", "assisted mode"),
    ],
)
def test_it_says_whether_one_can_steer_and_what_to_do_next(model, figures, answer, step):
    assert answer in said(model, *figures).headline
    assert step in said(model, *figures).advice[0]


@pytest.mark.parametrize(
    "hits, wrong, asked, reason",
    [
        (0.8, 0.05, 0.95, "80% of the held-out trials get their command."),
        (0.2, 0.02, 0.85, "85% of the asked choices are correct, but only 20% of the trials get"),
        (0.6, 0.3, 0.75, "but 30% of the trials get a wrong command."),
        (0.2, 0.1, 0.6, "60% of the asked choices are correct, and steering needs 70%."),
    ],
)
def test_the_grounds_name_the_figure_that_decides(model, hits, wrong, asked, reason):
    assert reason in grounds(scored(model, hits, wrong, asked))


def test_trials_are_counted_without_the_rests(model):
    counts = model.scores["trials_by_class"]
    words = f"{counts['left'] + counts['right']} trials and {counts['rest']} periods of rest"
    assert words in " ".join(verdict(model).details)
