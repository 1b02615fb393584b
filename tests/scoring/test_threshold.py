import numpy as np
import pytest

from online_bci.model.model import Trigger
from online_bci.scoring.threshold import Thresholds
from tests.scoring.courses import course

TIMING = Trigger(1.0, smoothing=1.5, hold_off=1.0)


def false_a_minute(trigger, **options):
    tally = course(99, trials=0, long_rest=3600, **options).tally(trigger)
    return 60 * tally.false / tally.rest_seconds


@pytest.mark.parametrize("budget", [0.5, 1, 4])
def test_after_much_long_rest_an_hour_of_new_rest_spends_about_the_budget(budget):
    trigger = Thresholds(course(0, long_rest=1800), TIMING).trigger(budget)
    assert 0.5 * budget < false_a_minute(trigger) < 1.5 * budget


def test_a_tiny_change_in_the_data_moves_the_threshold_only_a_little():
    for seed in range(5):
        one, other = (Thresholds(course(seed, nudge=n), TIMING).trigger(1) for n in (0, 0.01))
        assert one.threshold == pytest.approx(other.threshold, abs=0.002)
        assert one.margin == pytest.approx(other.margin, abs=0.01)


def test_long_rest_that_is_restless_raises_the_threshold():
    unaware, aware = (
        Thresholds(course(0, long_rest=seconds, restless=4), TIMING).trigger(1)
        for seconds in (0, 300)
    )
    assert false_a_minute(aware, restless=4) < 0.7 * false_a_minute(unaware, restless=4)


def test_classes_that_can_t_be_told_apart_rarely_fire_a_wrong_command():
    trigger = Thresholds(course(0, apart=0), TIMING).trigger(1)
    assert course(1, trials=300, apart=0).tally(trigger).wrong_rate < 0.1


def test_looser_settings_give_more_hits():
    thresholds = Thresholds(course(0), TIMING)
    settings, _ = thresholds.sweep(0.7, [(thresholds, course(1))])
    assert 0.7 in [setting.false_commands for setting in settings]
    assert (np.diff([setting.threshold for setting in settings]) < 0).all()
    assert settings[0].hit_rate + 0.2 < settings[-1].hit_rate
