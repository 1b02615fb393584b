"""Bringing the streams of an XDF file onto one clock."""

import numpy as np

from online_bci.recordings.formats.xdf.chunks import Samples, Stream

_RESET = 1.0  # s; offsets that differ by more come from before and after a restart
_MOST_DRIFT = 1e-3  # s per s; no real clock drifts faster
_LONGEST_DELAY = 5.0  # s; a stream that seems later than this has another clock


def synchronise(stream: Stream, samples: Samples) -> Samples:
    """The samples with their stamps in the recorder's clock, across restarts of the sender's."""
    if not stream.offsets:
        return samples
    places, times, offsets = np.array(stream.offsets).T
    resets = (np.diff(times) < 0) | (np.abs(np.diff(offsets)) > _RESET)
    eras = np.r_[0, np.cumsum(resets)]
    stamps = samples.stamps
    # Of the offsets written just before and just after a sample, one is from the sample's era.
    after = np.searchsorted(places, samples.places).clip(max=len(places) - 1)
    before = (after - 1).clip(min=0)
    nearer = np.abs(times[before] - stamps) < np.abs(times[after] - stamps)
    era_of = eras[np.where(nearer, before, after)]
    corrected = stamps.copy()
    for era in np.unique(era_of):
        corrected[era_of == era] += _offset_at(
            stamps[era_of == era], times[eras == era], offsets[eras == era]
        )
    return samples._replace(stamps=corrected)


def _offset_at(stamps: np.ndarray, times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The offsets' straight line, fitted by medians as a busy network gives outliers."""
    half, slope = len(times) // 2, 0.0
    if half and (spans := times[-half:] - times[:half]).min() > 1e-3:
        slope = np.median((offsets[-half:] - offsets[:half]) / spans).clip(
            -_MOST_DRIFT, _MOST_DRIFT
        )
    level = np.median(offsets - slope * (times - times[0]))
    return level + slope * (stamps.clip(times[0] - 60, times[-1] + 60) - times[0])


def foreign_shift(markers: Samples, signal: Samples) -> tuple[float, float] | None:
    """By how much the markers' clock is ahead of the signal's, and to within what, in seconds.

    A recorder writes what arrives as it arrives, so the order of the chunks ties the two clocks
    together. None if they agree, or if the order tells nothing.
    """
    following = np.searchsorted(signal.places, markers.places)
    between = (following > 0) & (following < len(signal.places))
    if between.sum() < 3:
        return None
    following = following[between]
    lags = markers.stamps[between] - signal.stamps[following - 1]
    chunk_ends = np.searchsorted(signal.places, signal.places[following], side="right") - 1
    width = float(np.median(signal.stamps[chunk_ends] - signal.stamps[following - 1]))
    low, shift, high = np.percentile(lags, [25, 50, 75])
    if abs(shift) < _LONGEST_DELAY or not 0 < width < 2.5 or high - low > width + 0.5:
        return None
    return float(shift), width
