"""Markers whose names say nothing: which are classes, previews, and the ends of trials."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from online_bci import BCIError
from online_bci.recordings.guessing import likely_classes
from online_bci.recordings.recording import Event
from online_bci.recordings.trials import find_trials
from tests.recordings.makers import recording, said, seeded
from tests.recordings.test_trials import idle, repeating, spans

ORDER, CLASSES = "132233111232", ["1", "2", "3"]


@pytest.mark.parametrize(
    ("steps", "cue", "end"),
    [
        ([("1111", 1), ("{}", 1), ("9", 6)], 1, 6),
        ([("1111", 0), ("{}", 2), ("9", 5)], 2, 5),
        ([("{}", 0), ("9", 3)], 0, 3),
        ([("1111", 0), ("{}", 1)], 1, 5),
        ([("1111", 0), ("50", 1), ("{}", 2), ("51", 3), ("9", 8), ("52", 9)], 2, 8),
        ([("1111", 0), ("{}", 0), ("{}", 2), ("9", 7)], 2, 7),
        ([("1111", 0), ("{}", 0.5), ("50", 3), ("{}", 4), ("9", 9)], 4, 9),
        ([("start", 0), ("{}", 0), ("{}", 3), ("end", 6)], 3, 6),
        ([("1111", 0), ("2{}", 1), ("{}", 3), ("9", 8)], 3, 8),
    ],
)
def test_markers_of_every_trial_frame_it_and_are_no_classes(steps, cue, end):
    run = repeating(11, *steps, order=ORDER)
    run.segments[0].events += [Event("111", -0.5), Event("99", 135)]
    assert likely_classes([run]) == (CLASSES, None)
    found = find_trials([run], events=CLASSES)
    assert spans(found) == [(c, 11 * n + cue + 0.5, 11 * n + end) for n, c in enumerate(ORDER)]


def test_what_is_inferred_is_said_and_a_preview_is_not_rest():
    run = repeating(10, ("1111", 0), ("{}", 1), ("{}", 3), ("9", 8), order=ORDER)
    found = find_trials([run], events=CLASSES)
    assert said(found, "sent twice in 12 trials") and said(found, "9 follows every cue")
    assert idle(found)[0] == (8, 11)


def test_the_end_is_found_where_only_some_classes_are_used():
    run = repeating(10, ("1111", 0), ("{}", 1), ("9", 7), order=ORDER)
    assert spans(find_trials([run], events=["2", "3"]))[0] == ("3", 11.5, 17)


def test_an_outcome_is_not_the_class():
    run = repeating(10, ("1111", 0), ("{}", 1), ("9", 5), order=ORDER)
    run.segments[0].events += [Event(("hit", "miss")[n % 2], 10 * n + 6) for n in range(12)]
    assert likely_classes([run])[0] == CLASSES


def test_classes_that_take_turns_are_told_from_a_start_and_an_end():
    assert likely_classes([repeating(6, ("{}", 0), order="abababab")])[0] == ["a", "b"]
    assert likely_classes([repeating(6, ("1111", 0), ("9", 4))])[0] == []
    assert likely_classes([repeating(6, ("1111", 0), ("1", 1), ("9", 4))])[0] == []


def test_the_rest_before_every_trial():
    run = repeating(8, ("T0", 0, 4), ("T{}", 4, 4), order="12212112")
    assert likely_classes([run]) == (["T1", "T2"], "T0")


def test_the_message_without_events_offers_the_classes():
    with pytest.raises(BCIError, match="--events 1=left,2=right"):
        find_trials([repeating(6, ("1111", 1), ("{}", 1), ("9", 5), order=ORDER)])


@seeded(100)
@given(st.lists(st.tuples(st.sampled_from([*"1239", "rest", "end"]), st.integers(0, 58))))
def test_any_markers_give_trials_that_do_not_overlap_or_a_clear_error(events):
    run = recording(events, rate=10.0)
    classes, rest = likely_classes([run])
    assert len(classes) != 1 and rest not in classes
    try:
        trials = find_trials([run], events=classes or ["1", "2"], rest=rest).trials
    except BCIError as error:
        assert "--" in str(error)
    else:
        assert all(a.stop <= b.start for a, b in zip(trials, trials[1:], strict=False))
