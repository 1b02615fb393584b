"""Finding out whether a calibration's classes are flickering targets, and at which frequencies."""

from collections.abc import Mapping, Sequence

from online_bci.model.classes import REST
from online_bci.paradigms.frequencies import checked, frequencies_of, hertz_in
from online_bci.recordings.cues import cued_class, frequencies_in
from online_bci.recordings.recording import Recording
from online_bci.recordings.trials import Trials


def target_frequencies(
    recordings: Sequence[Recording], trials: Trials, given: Mapping[str, float] | None
) -> dict[str, float]:
    """For each class the `given` one, or else what the markers, its event or its name state."""
    marked, stated = frequencies_in(recordings), {}
    for event, label in trials.events.items():
        if hertz := marked.get(cued_class(event) or event) or hertz_in(event):
            stated[label] = hertz
    if given:
        return frequencies_of(trials.classes, stated | checked(given))
    complete = stated.keys() == set(trials.classes) - {REST}
    return frequencies_of(trials.classes, stated if complete else None)
