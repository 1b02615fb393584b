import numpy as np
import pytest

from online_bci.lsl.pace import SLOW, Pace


def deliveries(seconds, rate, chunk, *, begin=0.0, jitter=0.0):
    """The arrival times of chunks from a sender whose true rate is `rate`."""
    due = begin + np.arange(1, seconds * rate / chunk + 1) * chunk / rate
    return np.maximum.accumulate(due + np.random.default_rng(0).uniform(0, jitter, len(due)))


def steady(seconds=10):
    pace = Pace(250, 0.0)
    for time in deliveries(seconds, 250, 25):
        pace.deliver(25, time)
    return pace


@pytest.mark.parametrize("chunk", [7, 32, 250, 500])
@pytest.mark.parametrize("true_rate", [255.7, 256, 256.3, 2048])
def test_bursts_jitter_and_fast_senders_are_never_stalled_late_or_slow(chunk, true_rate):
    pace = Pace(256, 0.0)
    for time in deliveries(20 * 256 / true_rate, true_rate, chunk, jitter=0.3):
        assert not pace.deliver(chunk, time)
        assert not pace.is_overdue(time, behind=chunk - 1)
        assert (pace.measured_rates() or (256, 256))[1] > SLOW * 256


@pytest.mark.parametrize("true_rate", [255.7, 256.3])
def test_hours_of_drift_neither_make_a_stream_late_nor_hide_a_stall(true_rate):
    pace = Pace(256, 0.0)
    for time in deliveries(8 * 3600, true_rate, 128):
        assert not pace.deliver(128, time)
        assert not pace.is_overdue(time)
    assert pace.measured_rates() == pytest.approx((true_rate, true_rate))
    assert pace.deliver(128, time + 1.5)


def test_a_backlog_is_overdue_until_it_has_caught_up():
    pace = steady()
    overdue = []
    for step in range(100):  # the 10 s of a stall come in over a second
        assert pace.deliver(25, 20 + step / 100) == (step == 0)
        overdue.append(pace.is_overdue(20 + step / 100))
    assert all(overdue)
    pace.deliver(250, 21.0)
    assert not pace.is_overdue(21.0)


def test_a_sender_that_paused_and_owes_nothing_is_current_before_its_first_window():
    pace = steady()
    for time in deliveries(0.8, 250, 25, begin=20):
        pace.deliver(25, time)
    assert not pace.is_overdue(time)


def test_a_reader_that_falls_behind_finds_its_samples_overdue():
    pace = steady()
    pace.deliver(175, 10.7, unseen=0.6)
    assert not pace.is_overdue(10.7, behind=125)
    assert pace.is_overdue(10.7, behind=250)


def test_an_early_lead_can_be_forgotten():
    pace = Pace(250, 0.0)
    pace.deliver(250 * 60, 0.0)
    assert not pace.is_overdue(10.0)
    pace.forget_lead()
    assert pace.is_overdue(10.0)


def test_a_slow_stream_is_known_before_its_first_window():
    pace = Pace(200, 0.0)
    for time in deliveries(1.7, 110, 11):
        pace.deliver(11, time)
    assert pace.measured_rates() == pytest.approx((110, 110))


def test_one_loss_does_not_make_a_stream_slow():
    pace = steady()
    for time in deliveries(8, 250, 25, begin=10.7):
        pace.deliver(25, time)
        assert pace.measured_rates()[1] > SLOW * 250


@pytest.mark.parametrize("late", [0.2, 0.3])
@pytest.mark.parametrize("parts", [[90, 160], [25, 25, 100, 100]])
def test_a_burst_that_has_come_only_in_part_does_not_make_a_stream_slow(late, parts):
    pace = Pace(250, 0.0)
    pace.deliver(250, 1.0)
    pace.deliver(250, 2.0 + late)  # which makes the older span slow
    for index, count in enumerate(parts):
        pace.deliver(count, 3.1 + index * 0.05)
        assert (pace.measured_rates() or (250, 250))[1] > SLOW * 250


def test_slow_bursts_are_known_as_soon_as_the_third_is_whole():
    pace = Pace(250, 0.0)
    for time in (1.0, 2.0, 3.0):
        pace.deliver(50, time)
        pace.deliver(100, time + 0.01)
    assert pace.measured_rates() == pytest.approx((150, 150))
    pace.deliver(50, 4.0)
    assert pace.measured_rates() == pytest.approx((150, 150))


def test_a_stream_that_turns_slow_after_a_stall_is_found():
    pace = steady(2)
    for time in deliveries(6, 50, 5, begin=3):
        pace.deliver(5, time)
    assert pace.measured_rates() == pytest.approx((50, 50))
