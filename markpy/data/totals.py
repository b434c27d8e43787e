"""The three numbers of a two-sample study, and the histories that they stand for."""

from dataclasses import dataclass

from markpy.arrays import Bools
from markpy.data.dataset import Dataset
from markpy.errors import DataError

FEW_RECAPTURES = 7
"""With fewer, estimates of N are biased (Robson and Regier 1964)."""


@dataclass(frozen=True)
class Totals:
    n1: float
    """Marked and released in the first sample."""
    n2: float
    """Caught in the second sample."""
    m2: float
    """Caught in the second sample with a mark."""
    removed: float = 0.0
    """Caught in the first sample and not released."""

    @classmethod
    def of(cls, data: Dataset, rows: Bools | None = None) -> "Totals":
        """The totals of two-occasion histories, in all rows or in the marked ones."""
        counts = data.counts if rows is None else data.counts * rows
        first, second = (data.symbols != "0").T
        removed = removed_early(data)
        return cls(
            n1=float(counts[first & ~removed].sum()),
            n2=float(counts[second].sum()),
            m2=float(counts[first & second].sum()),
            removed=float(counts[removed].sum()),
        )

    def history_counts(self) -> dict[str, float]:
        """The counts of `10`, `01` and `11`. Impossible totals are refused."""
        for name, value in (("n1", self.n1), ("n2", self.n2), ("m2", self.m2)):
            if value < 0:
                raise DataError(f"{name} cannot be negative.")
        if self.m2 > self.n1:
            raise DataError(f"m2 ({self.m2:,.0f}) is more than the {self.n1:,.0f} marked (n1).")
        if self.m2 > self.n2:
            raise DataError(f"m2 ({self.m2:,.0f}) is more than the {self.n2:,.0f} caught (n2).")
        return {"10": self.n1 - self.m2, "01": self.n2 - self.m2, "11": self.m2}


def removed_early(data: Dataset) -> Bools:
    """The rows lost on capture in the first of two samples. A loss in the second is no matter."""
    rows: Bools = data.lost & (data.symbols[:, 1] == "0")
    return rows
