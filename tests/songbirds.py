"""The simulator behind the songbird example. It shares no code with the program.

Run `python -m tests.songbirds` to write the example's file again.
"""

from pathlib import Path

import numpy as np
from scipy.special import expit, logit

SURVIVAL = {"F": 0.55, "M": 0.70}
PER_GRAM = 0.15
RECAPTURE = 0.6
YEARS = 6


def simulate(seed, per_cohort):
    """Rows of (history, sex, mass)."""
    random = np.random.default_rng(seed)
    for first in range(YEARS - 1):
        for sex, typical in SURVIVAL.items():
            for mass in random.normal(20, 2, per_cohort).round(1):
                survival = expit(logit(typical) + PER_GRAM * (mass - 20))
                history, alive = "0" * first + "1", True
                while len(history) < YEARS:
                    alive = alive and random.random() < survival
                    history += "1" if alive and random.random() < RECAPTURE else "0"
                yield history, sex, mass


if __name__ == "__main__":
    lines = ["history,sex,mass", *(",".join(map(str, row)) for row in simulate(1, 50)), ""]
    target = Path(__file__).parents[1] / "resources" / "examples" / "simulated-songbirds.csv"
    target.write_text("\n".join(lines), encoding="utf-8", newline="\n")
