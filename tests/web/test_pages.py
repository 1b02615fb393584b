"""The dashboard and the game in a real browser."""

from online_bci.decoding.decision import Decision
from tests.support import wait_for
from tests.web.stage import TRADE_OFF, angle, dashboard, show, snapshot

HOSTILE = "<script>alert(1)</script><img src=x>"


def test_the_dashboard_shows_the_daemons_state(page):
    with dashboard(token="secret") as server:
        page.goto(server.url)
        states = {"C3": "ok", "C4": "flat"}
        show(server, page, "#command", "left", command="left", channel_states=states)
        text = " ".join(page.inner_text("body").split())
        for words in ["left 70%", "Delay 4 ms", "Windows 9", "C4 ▲ flat", 'Stream "amp"']:
            assert words in text
        assert "Simulated" not in text and "not above chance" not in text
        assert page.evaluate(
            """() => { const c = document.querySelector("#traces canvas");
            return c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some(Boolean) }"""
        )

        silence = Decision(time=0.0, status="no_signal")
        show(server, page, "#status", "No signal", decision=silence, signal=None, fires=False)
        assert "%" not in page.inner_text("#meters")
        assert page.is_visible("#silent")
        page.click("text=Game")  # the link keeps the token
        show(server, page, "#prompt", "Rolling")
    page.wait_for_selector("#status:has-text('Not connected')")
    page.wait_for_selector("#prompt:has-text('Stopped')")


def test_commands_are_suspended_by_mouse_and_by_keyboard(page):
    with dashboard() as server:
        page.goto(server.url)
        show(server, page, "#status", "Decoding")
        page.click("#suspend")
        show(server, page, "#suspend", "Resume", suspended=True)
        assert page.inner_text("#command") == "Suspended"
        page.keyboard.press("Space")
        page.keyboard.press("Escape")
        wait_for(lambda: server.presses == [True, False, True])


def test_both_pages_say_why_no_command_comes(short):
    page = short
    with dashboard() as server:
        page.goto(server.url)
        blink = Decision(time=0.0, status="artifact", reason="blink")
        show(server, page, "#notice", "A blink", decision=blink)
        page.goto(server.game_url)
        show(server, page, "#game", "closed eyes", reason="eyes_closed")
        show(server, page, "#prompt", "Waiting: relax", reason="eyes_closed")
        show(server, page, "#prompt", "Turn left")
        assert page.text_content("#notice") == ""


def test_the_slider_sets_false_commands_and_says_what_to_expect(page):
    with dashboard() as server:
        page.goto(server.url)
        show(server, page, "#expected", "Expect 42% of tries to give their command, and 2% a wrong")
        page.focus("#false-commands")
        page.keyboard.press("ArrowRight")
        assert wait_for(lambda: server.budgets) == [2.0]
        show(server, page, "#expected", "Expect 53%", false_commands=2.0)
        page.keyboard.press("Space")
        assert wait_for(lambda: server.presses) == [True]
        show(server, page, "#expected", "At 0.5 a minute, expect 31%", false_commands=0.4)
        assert page.inner_text("#budget") == "about 0.4 a minute"
    with dashboard(trade_off=TRADE_OFF[:1]) as server:
        page.goto(server.url)
        show(server, page, "#expected", "calibrate it anew")
        assert not page.is_visible("#false-commands")


def test_hostile_names_stay_text(page):
    names = {"classes": [HOSTILE, "__proto__", "rest"], "channels": [HOSTILE, "=1+1"]}
    with dashboard(**names) as server:
        page.goto(server.game_url)
        show(server, page, "#command", HOSTILE, command=HOSTILE, stream_state=HOSTILE, **names)
        for selector in ("#meters", "#traces", "#stream", "#history"):
            assert HOSTILE in page.text_content(selector)
        assert "20%" in page.text_content("#meters")
        assert page.locator("body script, body img").count() == 0


def test_only_a_fresh_command_turns_the_chair(short):
    page, cues = short, []
    with dashboard(direct=cues.append) as server:
        page.goto(server.game_url)
        show(server, page, "#prompt", "Turn left")  # it has rolled to the first corner
        assert page.is_visible("text=Simulated signal")
        wait_for(lambda: cues[-1] == "cue/left")  # left alone, the simulated person drives

        page.keyboard.down("ArrowRight")
        wait_for(lambda: cues[-1] == "cue/right")
        server.publish(snapshot("right", age=30))
        show(server, page, "#imagining", "You steer: imagining right")
        show(server, page, "#prompt", "Turn left")
        assert angle(page) == 0

        server.publish(snapshot("left"))
        wait_for(lambda: angle(page) == -90)
        assert "wrong turns 0" in page.inner_text("#score")
        page.goto("about:blank")
        wait_for(lambda: cues[-1] is None)
