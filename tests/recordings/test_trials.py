from dataclasses import replace

import pytest

from online_bci import BCIError
from online_bci.recordings.recording import Event, Segment
from online_bci.recordings.trials import find_trials
from tests.recordings.makers import noise, recording, said

PLAIN = recording([("T0", 0, 4), ("T1", 4, 4), ("T0", 8, 4), ("T2", 12, 4), ("T0", 16, 4)])
ORDER = "abbabaab"


def spans(found):
    return [(t.label, round(t.start, 3), round(t.stop, 3)) for t in found.trials]


def idle(found):
    return [(round(span.start, 3), round(span.stop, 3)) for span in found.idle]


def repeating(period, *steps, order=ORDER):
    """Trials of (name, delay) steps, where "{}" stands for the class."""
    events = [
        (name.format(label), number * period + delay, *rest)
        for number, label in enumerate(order)
        for name, delay, *rest in steps
    ]
    return recording(events, seconds=len(order) * period + 5)


def test_events_with_a_length_give_windows_from_half_a_second_to_their_end():
    found = find_trials([PLAIN], events={"T2": "feet", "t1": "fists"})
    assert (found.classes, found.events) == (["feet", "fists"], {"T2": "feet", "T1": "fists"})
    assert (spans(found), idle(found)) == ([("fists", 4.5, 8), ("feet", 12.5, 16)], [(8, 12)])
    assert found.notices == []


def test_rest_is_the_last_class():
    found = find_trials([PLAIN], events=["T1", "T2"], rest="T0")
    assert (found.classes, found.rest, found.idle) == (["T1", "T2", "rest"], "T0", [])
    assert spans(found)[:2] == [("rest", 0.5, 4), ("T1", 4.5, 8)]


def test_an_interval_never_reaches_into_the_next_trial():
    found = find_trials([PLAIN], events=["T1", "T2"], interval=(1, 10))
    assert spans(found) == [("T1", 5, 12), ("T2", 13, 22)]


def test_one_code_can_mean_different_classes_in_different_files():
    found = find_trials(
        [PLAIN, PLAIN], events=[{"T1": "left", "T2": "x"}, {"T1": "fists", "T2": "x"}]
    )
    assert (found.classes, found.events) == (["left", "x", "fists"], {"T2": "x"})
    assert [(t.recording, t.group) for t in found.trials] == [(0, 0), (0, 1), (1, 2), (1, 3)]


def test_events_with_a_number_of_their_own_are_matched_by_pattern_or_tag():
    run = recording([("left 1", 0, 4), ("run/right", 10, 4), ("left 3", 20, 4)])
    found = find_trials([run], events={"left *": "left", "right": "right"})
    assert [trial.label for trial in found.trials] == ["left", "right", "left"]


@pytest.mark.parametrize("events", [None, ["left", "right"]])
def test_everyday_rest_counts_beside_the_products_own_runs(events):
    cued = recording([("cue/left", 1), ("end", 5), ("cue/right", 11), ("end", 15)])
    resting = recording([("rest", 1), ("end", 31)])
    found = find_trials([resting, cued], events=events)
    assert spans(found) == [("rest", 1.5, 31), ("left", 1.5, 5), ("right", 11.5, 15)]
    assert (found.classes, found.notices) == (["left", "right", "rest"], [])


def test_the_products_own_cues():
    run = recording(
        [
            *[("cross", 0), ("cue/right", 1), ("end", 5), ("rest", 6), ("end", 9)],
            *[("cross", 10), ("cue/left", 11), ("cancel", 12), ("pause", 12)],
            *[("cross", 30), ("cue/left", 31), ("end", 35), ("pause", 36)],
            *[("cross", 50), ("cancel", 50.5), ("cross", 52), ("cue/left", 53), ("end", 57)],
        ]
    )
    found = find_trials([run])
    assert (found.classes, found.rest) == (["left", "right", "rest"], "rest")
    assert spans(found) == [
        ("right", 1.5, 5),
        ("rest", 6.5, 9),
        ("left", 31.5, 35),
        ("left", 53.5, 57),
    ]
    assert idle(found) == [(5, 6), (9, 11), (35, 36)]
    assert found.notices == ["run: Trials left out, cancelled or marked as bad: 1."]


@pytest.mark.parametrize(
    "names",
    [
        ("768", "769", "770", "781", "800"),
        ("Stimulus/S768", "Stimulus/S769", "Stimulus/S770", "Stimulus/S781", "Stimulus/S800"),
        [
            f"OVTK_GDF_{n}"
            for n in ("Start_Of_Trial", "Left", "Right", "Feedback_Continuous", "End_Of_Trial")
        ],
    ],
)
def test_graz_codes_and_openvibe_names_need_no_options(names):
    start, left, right, feedback, end = names
    steps = (start, 0), ("{}", 3, 1.25), (feedback, 4.25), (end, 8)
    found = find_trials([repeating(10, *steps, order=[right, left])])
    assert (found.classes, spans(found)) == (
        ["left", "right"],
        [("right", 3.5, 8), ("left", 13.5, 18)],
    )
    assert said(found, "Going by the end markers, trials end about 5.0 s")


@pytest.mark.parametrize(
    ("period", "steps", "stop", "basis"),
    [
        (10, [], 4, "spacing"),
        (3, [], 3, "spacing"),
        (2, [], 2, "spacing"),
        (10, [("stop", 6)], 6, "end markers"),
        (10, [("rest", 3)], 3, "end markers"),
        (10, [("cue off", 1), ("beep", 2)], 4, "spacing"),
        (5, [("fixation", 3.5)], 3.5, "spacing"),
    ],
)
def test_the_length_of_cues_without_one_is_inferred(period, steps, stop, basis):
    found = find_trials([repeating(period, ("{}", 0), *steps)], events=["a", "b"])
    assert [trial.label for trial in found.trials] == list(ORDER)
    assert spans(found)[0] == ("a", 0.5, stop)
    assert said(found, f"Going by the {basis}")


@pytest.mark.parametrize(
    ("period", "bounds"), [(12, [("Trial Started", 0), ("Trial Ends", 8)]), (12, []), (8, [])]
)
def test_markers_repeated_inside_a_trial_count_once(period, bounds):
    run = repeating(period, *bounds, *(("{}", delay) for delay in (0, 2, 4, 6)), order="abab")
    for interval in (None, (0.5, 2)):
        found = find_trials([run], events=["a", "b"], interval=interval)
        assert spans(found) == [(c, n * period + 0.5, n * period + 8) for n, c in enumerate("abab")]


def test_a_block_of_one_class_is_not_one_trial():
    events = [(c, start + 8 * n) for c, start in (("a", 1), ("b", 101)) for n in range(5)]
    run = recording([*events, ("start", 0), ("end", 40), ("start", 100), ("end", 140)], 150)
    assert len(find_trials([run], events=["a", "b"]).trials) == 10


def test_markers_left_over_from_the_last_trial_are_ignored():
    steps = ("Trial Started", 0), *(("mi,2,{},2", delay) for delay in (0, 2, 4)), ("Trial Ends", 6)
    run = repeating(8, *steps, order="1212")
    run.segments[0].events += [Event("mi,2,1,2", 8.5), Event("mi,2,1,2", 10.5)]
    found = find_trials([run])
    assert [trial.label for trial in found.trials] == ["class1", "class2"] * 2
    assert said(found, "another class's trial: 2")
    for events in (["mi", "2", "1", "2"], {"mi,2,1,2": "left"}):  # as the command line parts them
        assert [trial.cue for trial in find_trials([run], events=events).trials] == [0, 16]


def test_the_trials_of_a_class_that_is_not_used_are_not_idle():
    found = find_trials(
        [repeating(10, ("{}", 0, 4), ("beep", 9), order="abcabca")], events=["a", "b"]
    )
    assert idle(found) == [(4, 10), (14, 20), (34, 40), (44, 50)]


def test_no_trial_or_idle_time_spans_a_break():
    first = Segment(noise(3, 1000), [Event("a", 1, 4), Event("b", 9, 4), Event("a", 14, 4)])
    second = Segment(noise(3, 200), [], start=10.5)
    third = Segment(noise(3, 1000), [Event("b", 2, 4)], start=20)
    found = find_trials([replace(PLAIN, segments=[first, second, third])], events=["a", "b"])
    assert spans(found) == [("a", 1.5, 5), ("b", 0, 2), ("b", 2.5, 6)]
    assert [trial.segment for trial in found.trials] == [0, 1, 2]
    assert [(span.segment, span.start, span.stop) for span in found.idle] == [(0, 5, 9), (2, 0, 2)]
    assert said(found, "without a whole window of signal: 1")


def test_a_stretch_marked_as_bad_voids_its_trial():
    run = recording([("a", 0, 4), ("BAD_blink", 11, 1), ("b", 10, 4), ("b", 20, 4)])
    assert [trial.cue for trial in find_trials([run], events=["a", "b"]).trials] == [0, 20]


@pytest.mark.parametrize(
    ("samples", "zero", "interval", "expected"),
    [(400, 0, None, (0.5, 4)), (100, 0.4, None, (0, 1)), (500, 1, (1, 9), (2, 5))],
)
def test_epochs(samples, zero, interval, expected):
    segments = [Segment(noise(3, samples), [Event(name, zero)]) for name in ("up", "hum")]
    found = find_trials([replace(PLAIN, segments=segments, epoched=True)], interval=interval)
    assert spans(found) == [("up", *expected), ("hum", *expected)]


def test_with_a_models_classes_any_subset_will_do():
    options = {"events": {"T1": "left", "T2": "right"}, "rest": "T0", "classes": ["left", "right"]}
    assert spans(find_trials([recording([("T0", 0, 60)])], **options)) == [("rest", 0.5, 60)]
    assert spans(find_trials([recording([("770", 1)])], **options)) == [("right", 1.5, 5)]
    with pytest.raises(BCIError, match="no class feet"):
        find_trials([PLAIN], events={"T1": "feet"}, classes=["left", "right"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, r"not clear.*T0 \(3\), T1 \(1\), T2 \(1\).*--events"),
        ({"events": ["T1", "T9"]}, r"no event T9 in run.*T0 \(3\)"),
        ({"events": ["T1", "T2"], "rest": "T7"}, "no event T7"),
        ({"events": {"T1": "None", "T2": "x"}}, 'named "none"'),
        ({"events": ["T1", "T2"], "interval": (3, 1)}, "--interval 3 1"),
        ({"events": ["T1", "T2"], "interval": (100, 104)}, "No trial holds"),
        ({"events": [{"T1": "a"}, {"T1": "b"}]}, "2 event lists for 1"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(BCIError, match=message):
        find_trials([PLAIN], **options)
