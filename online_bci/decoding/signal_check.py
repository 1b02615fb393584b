"""Judging each window against the calibration's signal. No limit is in absolute units."""

from typing import NamedTuple

import numpy as np

from online_bci.dsp.meter import BRAIN, JUMP, MAINS, MUSCLE, SLOW, Reading, largest_steps
from online_bci.errors import BCIError
from online_bci.model.model import Baseline

# A level may reach so many times its usual size on any channel. Where the calibration often went
# higher, as the forehead of someone who blinks a lot does, the limit follows it up to the ceiling.
_FLOOR = np.array([6.0, 6.0, 9.0, 10.0, 3.0])[:, None]
_CEILING = np.array([20.0, 8.0, 12.0, 20.0, 6.0])[:, None]
# A level that the amplifier has filtered away is nearly zero, so its usual size counts as at least
# this share of the brain band's.
_LEAST_USUAL = np.array([0.5, 1.0, 0.15, 1.0, 0.0])[:, None]
_DISTURBANCES = {SLOW: "blink", BRAIN: "noisy", MUSCLE: "muscle", MAINS: "mains", JUMP: "pop"}
_WIDESPREAD_MUSCLE = 4.0  # times its usual size, on the median channel
_STEPS_OF_MUSCLE = 10  # times its amplitude: muscle makes large steps too, and those are no pops
_WEAKEST_CHANNEL = 1 / 15  # of its usual amplitude
_WEAKEST_SIGNAL = 1 / 6  # the same, for the median channel
_MOST_GAIN = 2.0  # up to here, a signal that is stronger all over raises its limits with it
_RIDGE = 0.05  # keeps the prediction of one channel from the others sound on another day


class Findings(NamedTuple):
    """`faults` names what is wrong with each faulty channel, by its index. `unlike` says why the
    signal as a whole isn't the calibration's."""

    faults: dict[int, str]
    unlike: str | None = None


def learn_baseline(reading: Reading, kinds: list[str]) -> Baseline:
    """Learn from the reading of all calibration windows, with the disturbed ones among them."""
    sound = np.isfinite(reading.levels).all(axis=(1, 2))
    sound &= (reading.still < np.median(reading.still, axis=0) + 0.2).all(axis=1)
    if not sound.any():
        raise BCIError(
            "Every window has a channel that is stuck or holds NaN. Look at the recording with "
            "`online-bci inspect`, and leave the worst channels out with --exclude."
        )
    levels, still, rhythms = reading.take(sound)
    usual = np.median(levels, axis=0)
    usual = np.maximum(usual, _LEAST_USUAL * usual[BRAIN]) + 1e-9 * usual.max(axis=0) + 1e-300
    often = 1.5 * np.quantile(levels, 0.97, axis=0)
    limits = np.clip(often, _FLOOR * usual, _CEILING * usual)
    limits[:, np.array(kinds) == "eog"] *= 1e3  # blinks are what an eye channel is there for
    most_still = np.minimum(0.95, 0.1 + 2 * np.quantile(still, 0.95, axis=0))

    scaled = rhythms / usual[BRAIN, :, None]
    scaled /= np.sqrt(np.mean(scaled**2, axis=(1, 2), keepdims=True)) + 1e-30
    flat = scaled.swapaxes(0, 1).reshape(len(kinds), -1)
    flat /= np.linalg.norm(flat, axis=1, keepdims=True) + 1e-30
    correlation = (flat @ flat.T + _RIDGE * np.eye(len(kinds))) / (1 + _RIDGE)
    strangeness = _strangeness(_residual_filters(correlation), scaled)
    most_strange = max(2.5 * np.median(strangeness), 1.5 * np.quantile(strangeness, 0.99))
    return Baseline(usual, limits, most_still, correlation, float(most_strange))


def _residual_filters(correlation: np.ndarray) -> np.ndarray:
    """Row by row, what is left of a channel when the others' prediction of it is taken away."""
    precision = np.linalg.inv(correlation)
    return precision / np.diag(precision)[:, None]


def _strangeness(filters: np.ndarray, rhythms: np.ndarray) -> np.ndarray:
    """The share of the median channel's amplitude that the other channels don't explain."""
    left = filters @ rhythms
    shares = np.vecdot(left, left) / (np.vecdot(rhythms, rhythms) + 1e-30)
    return np.sqrt(_middle(shares))


def _middle(values: np.ndarray) -> np.ndarray:
    """The lower median along the last axis, in a tenth of np.median's time."""
    return np.sort(values)[..., (values.shape[-1] - 1) // 2]


class SignalCheck:
    """Judges single windows. `factors` (channels,) bring the signal into the calibration's unit,
    and the `absent` channels have no say on the signal as a whole."""

    def __init__(
        self, baseline: Baseline, factors: np.ndarray | float = 1.0, absent: tuple[int, ...] = ()
    ) -> None:
        self._usual = baseline.usual[BRAIN] / factors
        self._usual_muscle = baseline.usual[MUSCLE] / factors
        self._limits = baseline.limits / factors
        self._most_still, self._most_strange = baseline.most_still, baseline.most_strange
        self._present = np.setdiff1d(np.arange(len(self._usual)), absent)
        correlation = baseline.correlation[np.ix_(self._present, self._present)]
        self._residuals = _residual_filters(correlation)
        self._scale = 1 / self._usual[self._present, None]

    def __call__(self, reading: Reading) -> Findings:
        strength = reading.levels[BRAIN] / self._usual
        overall = float(_middle(strength[self._present]))
        gain = min(overall, _MOST_GAIN) if overall > 1 else 1
        limits, muscle = gain * self._limits, reading.levels[MUSCLE]
        limits[JUMP] += _STEPS_OF_MUSCLE * muscle
        if _middle(muscle / self._usual_muscle) > gain * _WIDESPREAD_MUSCLE:
            limits[MUSCLE] = gain * _WIDESPREAD_MUSCLE * self._usual_muscle
        self._step_limits = limits[JUMP]
        # Written so that NaN fails each comparison.
        within = reading.levels <= limits
        moving = reading.still <= self._most_still
        alive = strength >= _WEAKEST_CHANNEL
        sound = within.all(axis=0) & moving & alive

        faults = {
            int(channel): _name_fault(
                reading.levels[:, channel], limits[:, channel], moving[channel], alive[channel]
            )
            for channel in np.flatnonzero(~sound)
        }
        if faults and not sound[self._present].all():
            return Findings(faults)
        if overall < _WEAKEST_SIGNAL:
            return Findings(faults, f"it is {1 / overall:.0f} times weaker")
        rhythms = reading.rhythms[self._present] * self._scale
        if _strangeness(self._residuals, rhythms) > self._most_strange:
            return Findings(faults, "its channels don't vary together as they did")
        return Findings(faults)

    def tail_faults(self, last: np.ndarray, tail: np.ndarray) -> dict[int, str]:
        """The faults in the samples that follow the `last` (channels, 1) of those just judged."""
        steps = largest_steps(last, tail)
        if (calm := steps <= self._step_limits)[self._present].all():
            return {}
        return {
            int(i): "pop" if np.isfinite(steps[i]) else "missing" for i in np.flatnonzero(~calm)
        }


def _name_fault(levels: np.ndarray, limits: np.ndarray, moving: bool, alive: bool) -> str:
    if not np.isfinite(levels).all():
        return "missing"
    if not alive:
        return "flat"
    return _DISTURBANCES[int((levels / limits).argmax())] if moving else "railed"
