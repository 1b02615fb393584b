"""Motor imagery: an imagined movement weakens the rhythms over its part of the motor cortex."""

from online_bci.model.model import Limits
from online_bci.paradigms.paradigm import Paradigm
from online_bci.paradigms.parts import Area, Rules, Runs, Task, Tasks, Words
from online_bci.paradigms.pictures import EYES, FACE, Picture, ring

_BODY = ring(4, 0, -13) + "M0-9V5M0-6L-7-2L-12-6M0-6L7-2L12-6M0 5L-5 16M0 5L5 16"
_LEFT = Picture(_BODY, "M-13-13v-3M-17-11l-2-2M-18.5-6h-2.5", ring(3.6, -13, -7))
_RIGHT = Picture(_BODY, "M13-13v-3M17-11l2-2M18.5-6h2.5", ring(3.6, 13, -7))
_FEET = Picture(
    _BODY, "M-14 12v6m-2-2l2 2l2-2M14 12v6m-2-2l2 2l2-2", ring(3, -6, 17) + ring(3, 6, 17)
)
_TONGUE = Picture(f"{FACE}{EYES}M-7 3H7a7 8 0 0 1-14 0", shapes="M-3 10V7a3 3 0 0 1 6 0v3z")
_THINKING = Picture(_BODY, ring(7, 0, -13))
_STANDING = Picture(ring(4, 0, -13) + "M0-9V5M0-6L-6 4M0-6L6 4M0 5L-4 16M0 5L4 16")
_SQUEEZE = "Feel it close on a soft ball, and again."
_PEDALS = "Feel them push two pedals, and again."
_ROOF = "Feel it push on the roof of your mouth."

_TASKS = Tasks(
    offered={
        "left": Task("Left hand", "Imagine squeezing your left hand", _SQUEEZE, _LEFT),
        "right": Task("Right hand", "Imagine squeezing your right hand", _SQUEEZE, _RIGHT),
        "feet": Task("Both feet", "Imagine pressing down both feet", _PEDALS, _FEET),
        "tongue": Task("Tongue", "Imagine pressing your tongue up", _ROOF, _TONGUE),
    },
    other=Task("", "Imagine: {}", "Feel the same thing each time, again and again.", _THINKING),
    rest=Task("Rest", "Rest", "Imagine nothing, with your eyes open.", _STANDING),
    most=6,
    differ_in_ease=True,
)

_WORDS = Words(
    title="Imagined movement",
    good_for="You imagine moving a hand or your feet. It needs neither your gaze nor a screen.",
    drawback="It takes days of practice, and stays weak in many people.",
    picture=_LEFT,
    question="What will you imagine?",
    picking="Pick one for a single switch, or two to steer with. Three or four give more commands, "
    "but are harder to tell apart.",
    change="Change imagery",
    trial="Look at the cross. At the cue, imagine how the movement feels, and keep still.",
    everyday="Imagine nothing.",
    effort="your imagery",
    what_to_try=(
        "Imagine how the movement feels, not how it looks. Do it for real a few times first.",
        "Check the contact over the motor cortex, at C3, Cz and C4.",
        "Try other imagery. A hand against both feet is often the easiest pair.",
        "Steer with flickering targets instead, which work at once for most people.",
    ),
    absent="No sign of the imagery was found in the signal.",
    give_up="Stop for today: it often takes several days.",
    tiring="Imagery is tiring",
)

IMAGERY = Paradigm(
    name="imagery",
    recipe="auto",
    electrodes=("C3", "Cz", "C4"),
    area=Area(
        name="motor cortex",
        signal="imagined movement",
        places=r"c[z1-6]|(fc|cp|fcc|ccp)(z|[1-4]h?)",
        outline="M-78-15H78V15H-78z",
    ),
    tasks=_TASKS,
    words=_WORDS,
    # Rest shifts from run to run by as much as imagery does.
    rules=Rules(follows_rest=True, caution=lambda classes: 0.0, limits=Limits()),
    runs=Runs(
        timing=(1.5, 5.0, 2.5),
        trials=10,
        first_rests=1,
        warm_up=1.0,
        calibration_trials=20,
        needs_practice=True,
    ),
)
