"""The samples of a run, and their summaries."""

from __future__ import annotations

import statistics
from dataclasses import dataclass, field


@dataclass
class Samples:
    values: list[float] = field(default_factory=list)
    cpu_times: list[float] = field(default_factory=list)

    @property
    def median(self) -> float:
        return statistics.median(self.values)

    @property
    def cpu(self) -> float:
        return statistics.median(self.cpu_times)

    @property
    def quartiles(self) -> tuple[float, float]:
        if len(self.values) < 2:
            return self.median, self.median
        low, _, high = statistics.quantiles(self.values, method="inclusive")
        return low, high

    @property
    def spread(self) -> float:
        """Half the interquartile range, as a fraction of the median."""
        low, high = self.quartiles
        return (high - low) / 2 / self.median


def ratio(these: list[float], those: list[float]) -> float:
    """The median of the ratios of neighbouring samples, which a slow spell moves alike."""
    return statistics.median(this / that for this, that in zip(these, those))


Row = dict[str, Samples]  # by peer
Table = dict[str, Row]
Results = dict[str, Table]
