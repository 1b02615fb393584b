import json
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from subprocess import check_output

import matplotlib
import numpy as np
import pytest
from msgspec import structs

from online_bci.errors import BCIError
from online_bci.recordings.recording import Event, Segment
from online_bci.recordings.writing import write_recording
from online_bci.report.report import write_report
from online_bci.scoring.verdict import verdict
from online_bci.simulation.person import AREAS
from online_bci.simulation.run import simulate_recording
from tests.report.runs import calibrated, glance
from tests.support import run
from tests.web.conftest import browser  # noqa: F401

SCRIPT, FORMULA = "<script>", r"$\frac$"


@pytest.fixture(scope="module")
def calibration():
    return calibrated(simulate_recording(difficulty=0.3))


@pytest.fixture
def opened(browser, tmp_path):  # noqa: F811
    """Write a report and open it. It must need no other file, and fit its window and its size."""
    tab, problems, path = browser.new_page(), [], tmp_path / "me.html"
    tab.on("console", lambda line: problems.append(line.text))
    tab.on("request", lambda asked: asked.url == path.as_uri() or problems.append(asked.url))

    def open_report(calibration, **options):
        write_report(calibration, path, **options)
        tab.goto(path.as_uri())
        assert path.stat().st_size < 1e6
        assert not {"nan", "nan%", "None", "inf"} & set(tab.inner_text("body").split())
        assert tab.locator("script").count() == 0
        for width in (390, 1200):
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate("document.documentElement.scrollWidth") == width
        return tab

    yield open_report
    tab.close()
    assert not problems


def plots(tab):
    sections = ("time", "commands", "spectrograms", "scalp")
    return [tab.locator(f"#{section} svg").count() for section in sections]


def test_it_opens_with_the_verdict_and_has_every_part(calibration, opened, caplog):
    tab, model = opened(calibration), calibration.model
    said, first = verdict(model), tab.locator("section").first.inner_text()
    for sentence in [said.headline, *said.advice, *said.details]:
        assert sentence.replace("`", "") in first
    counts = [float(text) for text in tab.locator("#confusion b").all_inner_texts()]
    assert counts == pytest.approx(np.ravel(model.scores["confusion"]), abs=0.05)
    assert plots(tab) == [1, 1, 9, 4]
    assert f"threshold {model.trigger.threshold:.3g}" in tab.inner_text("#commands")
    assert model.features[0].name in tab.inner_text("#features")
    assert tab.locator("#channels li").all_inner_texts() == model.channels
    assert tab.locator(".warning").count() == 0
    assert "told from" not in caplog.text


def test_in_a_session_the_advice_needs_no_terminal(calibration, opened):
    scores = calibration.model.scores | {"rejected": 0.2}
    model = structs.replace(calibration.model, scores=scores)
    assert "`online-bci decode`" in verdict(model).advice[0]
    tab = opened(replace(calibration, model=model), in_session=True)
    assert tab.inner_text(".next").startswith("Next: Go back to the page of online-bci start")
    assert "Relax the jaw" in tab.inner_text(".advice")
    assert tab.locator(".advice code").count() == 0


def test_plots_follow_the_theme_and_print_dark_on_light(calibration, opened):
    tab, colours = opened(calibration), []
    for media, scheme in (("screen", "light"), ("screen", "dark"), ("print", "dark")):
        tab.emulate_media(media=media, color_scheme=scheme)
        colours.append(tab.eval_on_selector("svg text", "text => getComputedStyle(text).fill"))
        assert colours[-1] == tab.eval_on_selector(".soft", "text => getComputedStyle(text).color")
    assert colours[0] == colours[2] != colours[1]


def test_names_stay_text(opened):
    recording = simulate_recording(classes=[SCRIPT, FORMULA, "左手" * 15], channels=3, minutes=3)
    names = [SCRIPT, FORMULA, '"><img src=x>']
    recording = replace(
        recording,
        name="<i>\udcff",
        channels=names,
        positions=dict(zip(names, recording.positions.values(), strict=True)),
    )
    tab = opened(calibrated(recording))
    for section in ("confusion", "spectrograms", "scalp", "features", "channels"):
        assert SCRIPT in tab.inner_text(f"#{section}")
        assert FORMULA in tab.inner_text(f"#{section}")
    assert tab.locator("img, i").count() == 0
    assert tab.get_by_label(f"Spectrogram of {FORMULA} at {names[2]}").count() == 1


def test_a_name_in_the_advice_stays_text(calibration, opened):
    scores = calibration.model.scores | {"left_out": {SCRIPT: "flat"}}
    tab = opened(replace(calibration, model=structs.replace(calibration.model, scores=scores)))
    assert f"Fix the contact of {SCRIPT}" in tab.inner_text("#verdict")


def test_epochs_of_one_window_without_rest_or_positions(opened):
    recording = simulate_recording(modality="meg", channels=6, minutes=3, difficulty=0)
    whole = recording.segments[0]
    cues = [event for event in whole.events if event.name.startswith("cue/")]
    segments = [
        Segment(whole.signal[:, round((cue.onset + 1) * 250) :][:, :250], [Event(cue.name, 0, 1)])
        for cue in cues
    ]
    tab = opened(calibrated(replace(recording, segments=segments, epoched=True, positions={})))
    assert plots(tab) == [0, 1, 6, 0]
    assert "too few windows" in tab.inner_text("#time")
    assert "too little rest" in tab.inner_text("#commands")
    assert "positions are unknown" in tab.inner_text("#scalp")


def test_one_class_at_chance(opened):
    calibration = calibrated(simulate_recording(classes=["feet"], channels=1, difficulty=1))
    tab = opened(calibration)
    assert "can't steer" in tab.inner_text("h1")
    assert "does not beat chance" in tab.inner_text("#verdict")
    assert "only with --insist" in tab.inner_text("#commands")
    assert plots(tab) == [1, 1, 2, 2]


def test_seven_classes(opened):
    tab = opened(calibrated(simulate_recording(classes=list(AREAS), channels=4, rate=64)))
    assert tab.locator("#confusion b").count() == 49
    assert plots(tab) == [1, 1, 21, 12]


def test_a_whole_helmet_of_two_kinds(calibration, opened):
    recording = simulate_recording(modality="meg", channels=102)
    kinds = ["mag"] * 102 + ["grad"] * 204
    names = [f"MEG{number:04}" for number in range(306)]
    signal = recording.segments[0].signal
    recording.segments[0].signal = np.vstack([signal, 20 * signal[::-1], -20 * signal])
    positions = dict(zip(names, [*recording.positions.values()] * 3, strict=True))
    recording = replace(recording, channels=names, kinds=kinds, positions=positions)
    # The trials are those of the small calibration, which spares fitting so large a model.
    tab = opened(replace(calibration, recordings=[recording], quality=dict.fromkeys(names, "good")))
    assert plots(tab) == [1, 1, 9, 4]
    assert "magnetometers" in tab.inner_text("#scalp")
    assert "306 of 306 channels are good" in tab.inner_text("#channels")


def test_gaps_and_faulty_channels(opened):
    recording = simulate_recording(channels=10, rate=128, minutes=3)
    signal = recording.segments[0].signal
    signal[recording.channels.index("Cz")] = 0
    signal[:, 5000:6000] = np.nan
    signal[0, ::1500] = np.nan
    tab = opened(calibrated(replace(recording, left_out={"ECG": "no brain signal"})))
    assert plots(tab) == [1, 1, 6, 4]
    rows = [" ".join(text.split()) for text in tab.locator("#channels tr").all_inner_texts()]
    assert "flat Cz No signal" in rows[0] and "Left out" in rows[0]
    assert rows[1] == "not used ECG no brain signal"


def test_no_signal_at_all_is_said(calibration, opened):
    recording = simulate_recording()
    recording.segments[0].signal[:] = np.nan
    tab = opened(replace(calibration, recordings=[recording]))
    assert plots(tab) == [1, 1, 0, 0]
    assert "too little unbroken signal" in tab.inner_text("#spectrograms")


@pytest.mark.slow
def test_the_warning_is_in_the_terminal_and_at_the_top(tmp_path):
    write_recording(glance(simulate_recording(channels=10), "left"), tmp_path / "run.fif")
    result = run("calibrate", "run.fif", "-o", "me.bci", "--json", cwd=tmp_path)
    warning = "The class can be told from the eyes"
    assert warning in result.stderr
    assert warning in json.loads(result.stdout)["artifacts"][0]
    html = (tmp_path / "me.html").read_text(encoding="utf-8")
    assert html.index(warning) < html.index("Next:")


@pytest.mark.slow
def test_threads_and_a_users_matplotlib_settings_change_nothing(calibration, tmp_path):
    paths = [tmp_path / folder / "me.html" for folder in "abc"]
    write_report(calibration, paths[0])
    with matplotlib.rc_context({"text.usetex": True, "font.size": 40}):
        with ThreadPoolExecutor() as pool:
            list(pool.map(write_report, [calibration] * 2, paths[1:]))
        assert matplotlib.rcParams["font.size"] == 40
    assert len({path.read_text(encoding="utf-8").partition("<main>")[2] for path in paths}) == 1


@pytest.mark.slow
def test_it_loads_no_window_toolkit():
    code = "import sys, online_bci.report.report; print('matplotlib.pyplot' in sys.modules)"
    assert check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.slow
def test_a_path_that_cannot_be_written_is_an_error(calibration, tmp_path):
    (tmp_path / "taken.html").mkdir()
    with pytest.raises(BCIError, match="Could not write"):
        write_report(calibration, tmp_path / "taken.html")
    assert [path.name for path in tmp_path.iterdir()] == ["taken.html"]


def test_with_targets_it_shows_their_spectra_and_says_nothing_of_eyes(calibration, tmp_path):
    model = structs.replace(calibration.model, frequencies={"left": 13.0, "right": 17.0})
    write_report(replace(calibration, model=model), path := tmp_path / "me.html")
    html = path.read_text(encoding="utf-8")
    assert html.count('aria-label="Spectrum of') == 2 and "<h2>Muscles</h2>" in html
    assert "<bdi>left</bdi> at 13 Hz" in html
    assert "Scalp maps" not in html and "Eyes" not in html
