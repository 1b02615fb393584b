"""The game's rules, run in a browser without real time."""

import pytest

from tests.web.stage import dashboard

MODES = [(assisted, jobs) for assisted in (False, True) for jobs in ([], ["gate", "bell"])]
# `player` is called every 20 ms, and returns true while commands are held back.
LAP = """async ([course, assisted, jobs]) => {
  const { COURSES } = await import("/static/game/courses.js");
  const { Race } = await import("/static/game/race.js");
  const race = new Race(COURSES[course], assisted, jobs);
  const [actions, player] = [[-1, 1, ...jobs], PLAYER];
  let [step, seed] = [0, 1];
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  const every = (seconds) => step % (50 * seconds) === 0;
  const after = (seconds) => race.trying && race.progress(seconds) === 1;
  const wrongly = () => race.act(race.due === 1 ? -1 : 1);
  while (!race.finished && ++step < 50_000) race.advance(0.02, player() === true);
  const stops = race.stops.map(({ action, helped }) => [action, helped]);
  return { ...race, finished: race.finished, stops, took: step / 50 };
}"""
HOPELESS = {
    "no command": "assisted && after(4) && race.fail('unclear')",
    "wrong at the last moment": "after(assisted ? 4 : 4.9) && wrongly()",
    "wrong all the time": "(assisted ? race.trying : every(1)) && wrongly()",
    "guessing": "(assisted ? after(4) : every(4)) && race.act(actions.at(random() * 4 - 2))",
    "held back": "true",
    "held back half the time": "step % 400 < 200",
}


@pytest.fixture(scope="module")
def lap(browser):
    with dashboard() as server, browser.new_page() as page:
        page.goto(server.url)
        yield lambda player, course="Hallway", assisted=False, jobs=(): page.evaluate(
            LAP.replace("PLAYER", f"() => {{ return {player}; }}"), [course, assisted, list(jobs)]
        )


@pytest.mark.parametrize("course", ["Hallway", "Town", "Snail", "Maze"])
def test_every_course_needs_every_class_and_a_good_player_no_help(lap, course):
    for assisted, jobs in MODES:
        end = lap("race.trying && race.act(race.due)", course, assisted, jobs)
        assert (end["finished"], end["wrong"], end["helped"]) == (True, 0, 0)
        assert end["tries"] == len(end["stops"])
        assert {action for action, _ in end["stops"]} >= {-1, *jobs}


def test_a_wrong_turn_takes_one_more_try_with_assistance_and_two_without(lap):
    player = "race.trying && (race.tries === 2 ? wrongly() : race.act(race.due))"
    ends = [lap(player, assisted=assisted) for assisted in (True, False)]
    assert [(end["tries"], end["wrong"], end["helped"]) for end in ends] == [(5, 1, 0), (6, 1, 0)]


def test_a_command_just_before_its_stop_counts(lap):
    end = lap("!race.due && race.coming && race.act(race.coming)", jobs=["gate", "bell"])
    assert (end["finished"], end["tries"], end["wrong"], end["helped"]) == (True, 0, 0, 0)


def test_only_its_own_job_clears_an_obstacle_and_a_needless_one_stops_nothing(lap):
    jobs = ["gate", "bell"]
    end = lap("race.trying && race.act(race.due === 'gate' ? 'bell' : race.due)", jobs=jobs)
    assert [action for action, helped in end["stops"] if helped] == ["gate"]
    end = lap("race.trying ? race.act(race.due) : step < 9 && race.act('bell')", jobs=jobs)
    assert (end["wrong"], end["helped"]) == (8, 0)


@pytest.mark.parametrize("failed, helped", [(2, 0), (3, 1)])
def test_the_game_takes_a_corner_after_three_failed_tries(lap, failed, helped):
    end = lap(f"race.trying && race.tries > {failed} && race.act(race.due)")
    assert (end["tries"], end["helped"]) == (6, helped)
    assert [helped for _, helped in end["stops"]] == [bool(helped), False, False, False]


@pytest.mark.parametrize("player", HOPELESS)
def test_the_shortest_course_ends_within_three_minutes(lap, player):
    for assisted, jobs in MODES:
        end = lap(HOPELESS[player], assisted=assisted, jobs=jobs)
        assert end["finished"] and end["took"] < 180
        assert end["helped"] >= (1 if player == "guessing" else len(end["stops"]))
