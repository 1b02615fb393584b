"""Which runs a new model learns from, and when it becomes the current one."""

import numpy as np
import pytest

from online_bci.people.folder import Folder, model_file
from online_bci.people.history import Began, Counted, Imagery, Targets
from online_bci.practice.breaks import Break
from online_bci.practice.learning import Learner
from online_bci.recordings.writing import write_recording
from online_bci.simulation.run import simulate_recording
from tests.practice.people import CHANNELS, HEAD, add_run, begin, learn
from tests.report.runs import plant


@pytest.fixture
def folder(tmp_path):
    with Folder.opened(tmp_path, "A") as opened:
        yield opened


@pytest.mark.slow
def test_an_electrode_is_left_out_only_on_the_day_that_it_is_bad(folder):
    learner = begin(folder)
    add_run(folder, dead="Cz")
    assert set(CHANNELS) - set(learn(learner).channels) == {"Cz"}
    learner = begin(folder)
    add_run(folder, dead=CHANNELS[-1])
    assert set(CHANNELS) - set(learn(learner).channels) == {CHANNELS[-1]}


@pytest.mark.slow
def test_the_pause_warns_of_a_model_that_may_be_reading_the_muscles(folder):
    def clench(recording):
        plant(recording, ["left"], {"FC3": 3}, np.random.default_rng(0).standard_normal)

    learner = begin(folder)
    add_run(folder, minutes=3, spoil=clench)
    learn(learner)
    assert "told from the muscles" in Break(folder.history, learner).view()["warnings"]


@pytest.mark.slow
def test_a_model_that_is_worse_on_the_held_out_trials_is_kept_but_not_used(folder):
    learner = begin(folder)
    first = add_run(folder, minutes=2)
    yesterday = learn(learner)
    # The next model has only noise to learn from, and then the start of today's short run.
    folder.recording(first).unlink()
    noise = simulate_recording(minutes=2, **HEAD | {"difficulty": 1})
    write_recording(noise, folder.recording(first))
    learner = begin(folder)
    add_run(folder, minutes=0.7)
    today = learn(learner)
    assert today.held_out[0] < today.held_out[1]
    assert folder.model(today).is_file() and not learner.is_due()
    assert model_file(folder.path) == folder.model(yesterday) == learner.current().path


@pytest.mark.slow
def test_a_better_model_is_current_until_its_run_is_left_out(folder):
    learner = begin(folder)
    add_run(folder, difficulty=1)
    yesterday = learn(learner)
    learner = begin(folder)
    run = add_run(folder, minutes=2)
    assert learner.is_due()
    today = learn(learner)
    assert today.held_out[0] > today.held_out[1]
    assert "has changed this verdict" in Break(folder.history, learner).view()["notes"][0]
    assert model_file(folder.path) == folder.model(today)
    folder.add(Counted(run.file, False))
    assert model_file(folder.path) == folder.model(yesterday) and not learner.is_due()
    folder.add(Counted(run.file, True))
    assert learner.current().entry == today


@pytest.mark.slow
def test_a_later_day_of_flicker_learns_from_both_days(folder):
    folder.add(Began())
    folder.add(Targets(frequencies := {"left": 13.0, "right": 17.0}))
    first = add_run(folder, frequencies=frequencies)
    learn(learner := Learner(folder, first.channels, first.rate, None))
    folder.add(Began())
    second = add_run(folder, frequencies=frequencies, minutes=0.7)
    today = learn(learner)
    assert today.runs == [first.file, second.file] and today.held_out
    assert learner.current().model.frequencies == frequencies


def test_with_another_headset_the_page_trains_anew_and_that_model_is_current(folder):
    learner = begin(folder)
    add_run(folder)
    learn(learner)
    fewer = Learner(folder, CHANNELS[1:], HEAD["rate"], 4)
    assert fewer.current() is None and fewer.is_due()
    second = learn(fewer)
    assert model_file(folder.path) == fewer.current().path == folder.model(second)


def test_a_run_that_a_crash_cut_short_counts_as_far_as_it_got(folder):
    learner = begin(folder)
    path = folder.recording(add_run(folder, finished=False))
    folder.recording(add_run(folder, finished=False)).unlink()
    path.write_bytes(path.read_bytes()[:-50])
    assert learner.lacking() == ["left", "right", "rest"]
    assert learner.recover() > 10
    assert len(learner.training_runs()) == 1 and learner.is_due() and not folder.history.cut_short()


def test_runs_of_other_imagery_channels_or_rates_are_not_learned(folder):
    learner = begin(folder)
    add_run(folder, minutes=0.5)
    assert learner.training_runs()
    assert Learner(folder, CHANNELS[1:], HEAD["rate"], 4).training_runs()
    assert not Learner(folder, [*CHANNELS, "Oz"], HEAD["rate"], 4).training_runs()
    assert not Learner(folder, CHANNELS, 250.0, 4).training_runs()
    folder.add(Imagery(["left"]))
    assert learner.training_runs()
    folder.add(Imagery(["left", "feet"]))
    assert not learner.training_runs()
