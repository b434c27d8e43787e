"""Data and helpers for many tests."""

from pathlib import Path

import pytest

import markpy

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT.parent / "shared" / "reference"
"""Other people's data, with known answers. It is not part of the project."""

needs_reference = pytest.mark.skipif(not REFERENCE.is_dir(), reason="no reference data here")

WALLEYE_MODELS = (
    "p(c*t) theta(t) lambda(c)",
    "p(c*t) theta(t) lambda(0.5)",
    "p(c+t) theta(t) lambda(c)",
    "p(t) theta(t) lambda(c)",
    "p(c) theta(t) lambda(c)",
    "p(.) theta(t) lambda(c)",
)
THREE_OCCASIONS = {"111": 7, "110": 13, "101": 6, "100": 24, "011": 9, "010": 21}
AWKWARD_LABELS = ("=1+1", "<b>x</b>", "$a_$", "R&D", 'say "é", twice')


def counts(data_type, by_history, **options):
    return markpy.make_data(by_history, data_type, counts=by_history.values(), **options)


def grouped(data_type, by_group, **options):
    """From {group: {history: count}}, with the groups in a column `site`."""
    rows = [(h, n, group) for group, table in by_group.items() for h, n in table.items()]
    histories, numbers, sites = zip(*rows, strict=True)
    options = {"columns": {"site": sites}, "groups": "site", **options}
    return markpy.make_data(histories, data_type, counts=numbers, **options)


def diagnostics(fit):
    return [diagnostic.name for diagnostic in fit.diagnostics]
