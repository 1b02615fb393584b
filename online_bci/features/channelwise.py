"""The families that work on single channels, and computing several of them from one signal."""

import msgspec
import numpy as np

from online_bci.features.adaptive import AdaptiveAutoregressive
from online_bci.features.autoregressive import Autoregressive
from online_bci.features.band_power import BandPower
from online_bci.features.dct import DCT
from online_bci.features.dwt import DWT
from online_bci.features.dwt_statistics import DWTStatistics
from online_bci.features.family import Extractor, Narrowed
from online_bci.features.frequency import Frequency
from online_bci.features.harmonic import Harmonic
from online_bci.features.hjorth import Hjorth
from online_bci.features.moments import Moments
from online_bci.features.packet_statistics import PacketStatistics
from online_bci.features.slow import Slow
from online_bci.features.slow_wave import SlowWave
from online_bci.features.stft import STFT

AnyChannelFamily = (
    AdaptiveAutoregressive
    | Autoregressive
    | BandPower
    | DCT
    | DWT
    | DWTStatistics
    | Frequency
    | Harmonic
    | Hjorth
    | Moments
    | PacketStatistics
    | STFT
    | Slow
    | SlowWave
)


class Part(msgspec.Struct, frozen=True):
    """A family, and the rows of the signal that it is computed for."""

    family: AnyChannelFamily
    rows: list[int]
    width: int  # features a row


class PerChannel(Extractor, tag="per-channel", frozen=True):
    """Features of a single band, in the order of part, row and the family's own."""

    parts: list[Part]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        signal, leading = windows[..., 0, :, :], windows.shape[:-3]
        blocks = [part.family.compute(signal[..., part.rows, :], rate) for part in self.parts]
        return np.concatenate([block.reshape(*leading, -1) for block in blocks], axis=-1)

    def narrowed(self, wanted: np.ndarray, bands: int, rows: int) -> Narrowed:
        edges = np.cumsum([len(part.rows) * part.width for part in self.parts])
        needs = [
            mask.reshape(-1, part.width).any(axis=1)
            for part, mask in zip(self.parts, np.split(wanted, edges[:-1]), strict=True)
        ]
        pairs = list(zip(self.parts, needs, strict=True))
        used = np.isin(range(rows), np.concatenate([np.array(p.rows)[need] for p, need in pairs]))
        renumbered = np.cumsum(used) - 1
        parts = [
            Part(part.family, renumbered[part.rows][need].tolist(), part.width)
            for part, need in pairs
            if need.any()
        ]
        kept = np.concatenate([need.repeat(part.width) for part, need in pairs])
        return Narrowed(PerChannel(parts), np.ones(bands, bool), used, kept)
