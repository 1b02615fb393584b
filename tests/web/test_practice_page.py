"""Shortened sessions in a real browser, by keyboard alone, against the simulator."""

import re
import shutil

import pytest

from online_bci.people.folder import Folder, load_model, model_file
from online_bci.people.history import Learned
from online_bci.web.laps import LapBook
from tests.lsl.rig import unique
from tests.practice.people import HEAD, first_day
from tests.web.participant import PATIENCE, PIPED, Participant
from tests.web.stage import CORNER, without_help

SHORT = ("--no-browser", "--trials", 3, "--timing", "0,3,1.5")


@pytest.fixture
def stream(start):
    flags = [word for flag, value in HEAD.items() for word in (f"--{flag}", value)]
    start("simulate", "--name", name := unique(), "--follow", f"{name}-cues", *flags)
    return name


@pytest.fixture(scope="module")
def yesterday(tmp_path_factory):
    with Folder.opened(root := tmp_path_factory.mktemp("people"), "A") as folder:
        first_day(folder)
    return root


@pytest.fixture
def people(yesterday, tmp_path):
    return shutil.copytree(yesterday, tmp_path / "people")


def test_a_first_day_leads_from_a_name_to_a_model(page, start, stream, tmp_path):
    user = Participant(page, start("start", *SHORT, cwd=tmp_path, **PIPED))
    user.at("person")
    page.keyboard.type("../<b>fb\n")
    page.wait_for_selector(f"#streams li:has-text('{stream}') button").focus()
    page.keyboard.press("Enter")
    page.wait_for_selector("#spectrum polyline")
    assert "µV from one row to the next" in user.at("contact")
    assert page.locator(".guide .head g.good").count() == HEAD["channels"]
    page.keyboard.press("Space")
    user.at("paradigm")
    page.press("#ways li:has-text('Imagined movement') button", "Enter")
    user.press("1", at="classes")
    page.keyboard.press("Space")  # which leaves a single switch
    assert "Imagine squeezing your right hand" in user.at("brief")
    text = user.run()
    assert "Progress of ../<b>fb" in text and "everyday rest" in text and "`" not in text
    assert re.search(r"hit \d of 3 wrong 0 rests kept quiet \d of 3", user.run("g"))
    user.finish()

    [path] = (tmp_path / "people").iterdir()
    history = Folder(path).history
    (_, first, _), (_, feedback, _) = history.runs()
    before, after = history.all(Learned)
    assert (feedback.model, before.runs) == (before.file, [first.file])
    assert (after.runs, model_file(path).name) == ([first.file, feedback.file], after.file)


def test_flicker_leads_from_the_first_day_to_a_finished_course(page, start, tmp_path):
    head = ("--paradigm", "ssvep", "--channels", 4, "--rate", 128, "--difficulty", 0)
    start("simulate", "--name", name := unique(), "--follow", f"{name}-cues", *head)
    flags = ("--stream", name, "--folder", tmp_path, *SHORT, "--trials", 4)
    user = Participant(page, start("start", "A", *flags, **PIPED))
    for view in ("contact", "paradigm", "classes"):
        user.press("Space", at=view)
    assert "Look at the right target" in user.at("brief")
    assert re.search("You can steer (freely )?with this model", user.run())
    short = {"body": CORNER, "content_type": "text/javascript"}
    page.context.route("**/courses.js", lambda route: route.fulfill(**short))
    page.context.route("**/race.js", without_help)
    assert "Finished in" in user.play(freely=True)
    user.finish()
    assert load_model(tmp_path / "A").frequencies == {"left": 13, "right": 17}
    assert [lap.mode for lap in LapBook(tmp_path / "A" / "laps.jsonl").laps] == ["free flicker"]


def test_a_later_day_warms_up_and_ends_in_a_finished_course(page, start, stream, people):
    # Commands need trials that are long enough for a thought, and some rest between them.
    flags = ("--stream", stream, "--folder", people, *SHORT, "--timing", "1,4,2.5")
    user = Participant(page, start("start", "A", *flags, **PIPED))
    user.press("Space", at="contact")
    text = user.run()
    assert "Warm-up done" in text and "on today's held-out trials" in text
    assert page.locator("#chart .hit circle").count() == 1
    *_, (_, _, recorded) = Folder(people / "A").history.runs()
    assert sum(result.command == result.cue for result in recorded.results) >= 3
    short = {"body": CORNER, "content_type": "text/javascript"}
    page.context.route("**/courses.js", lambda route: route.fulfill(**short))
    page.context.route("**/race.js", without_help)
    assert "Finished in" in user.play()
    assert re.search(r"run 1 hit \d of 6 .* lap 1 .* Helped Corner", user.finish())
    assert (people / "A" / "laps.jsonl").read_text().count("\n") == 1


def test_tabs_and_a_kill_lose_nothing_and_the_next_start_goes_on(page, start, stream, people):
    kept = {path: path.read_bytes() for path in people.glob("A/*/*")}
    command = ("start", "A", "--stream", stream, "--folder", people, *SHORT)
    user = Participant(page, start(*command, **PIPED))
    user.press("Space", at="contact")
    user.press("Space", at="brief")
    page.wait_for_selector("#count:has-text('1 of 9')")
    page.goto("about:blank")
    page.wait_for_timeout(1000)
    page.goto(user.url)
    user.at("paused")
    with page.context.browser.new_page() as second:
        second.goto(user.url)
        second.click("#resume", timeout=PATIENCE)
        page.wait_for_selector("#count:has-text('3 of 9')")
    user.process.kill()
    assert "Run online-bci start again" in user.at("lost")

    user = Participant(page, start(*command, **PIPED))
    user.press("Space", at="contact")
    text = user.at("between")
    assert "the session that was cut short" in text and "under way: 3" in text
    page.locator("#runs button").press("Enter")
    page.wait_for_selector(".between h1:has-text('Warm-up left out')")
    user.finish()
    assert Folder(people / "A").history.session == 2
    assert model_file(people / "A") in kept
    assert all(path.read_bytes() == content for path, content in kept.items())
