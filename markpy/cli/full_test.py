"""`markpy self-test --full`: a use of every library and file that loads only when needed.

These are what a bundle can lack and still start. Whether the numbers are right is for the tests.
"""

import math
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from markpy import api
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.estimators.registry import estimators_for
from markpy.examples import all_examples
from markpy.families.registry import FAMILIES
from markpy.families.suggestions import usual_models
from markpy.gui.self_test import SelfTestError
from markpy.importing.interview import Interview
from markpy.importing.sources.registry import read_source
from markpy.inference.result import Fit
from markpy.paths import manual, resource
from markpy.planning.registry import TOOLS
from markpy.project.document import Project
from markpy.reporting.export import data_files, files
from markpy.reporting.export.draws import write_draws
from markpy.reporting.figures import estimates_chart

_BORROWED_EXAMPLES = {"robust-huggins": "simulated-salamanders"}
_WITH_OWN_LIBRARIES = {"simulated-mice": "log-linear", "simulated-perch": "p(bs(length, df=4))"}
_SHORT_RUN = {"ess": "100"}
_SIGNS = {
    ".html": b"<html",
    ".pdf": b"%PDF",
    ".xlsx": b"PK",
    ".py": b"import markpy",
    ".png": b"PNG",
    ".svg": b"<svg",
}


@contextmanager
def offline() -> Iterator[None]:
    """Fails if any Python code, a library's included, makes a socket or looks up a host."""
    seen: set[str] = set()

    def watch(event: str, _: object) -> None:
        if event.startswith("socket.") and event != "socket.gethostname":
            seen.add(event)

    sys.addaudithook(watch)
    yield
    _require(not seen, f"the network was touched ({', '.join(sorted(seen))}).")


def open_workbooks() -> None:
    """Even the short self-test does this, since a new release of the reader can lose a format."""
    for suffix in ("xlsx", "xls", "ods"):
        columns = read_source(resource("workbooks", f"simulated.{suffix}"), Interview()).columns
        _require(columns[0].cells()[:2] == ["00123", "A7"], f"a .{suffix} workbook was misread.")


def checks() -> Iterator[str]:
    """Says what has passed, as it goes."""
    for key in FAMILIES:
        data = example_of(key)
        models = usual_models(data) or [estimators_for(data)[0].name]
        yield f"Fitted {key} data: {_fit(data, models[0]).name}"
    for example, model in _WITH_OWN_LIBRARIES.items():
        yield f"Fitted {example}: {_fit(api.example(example), model).name}"
    with TemporaryDirectory() as folder:
        yield _sample(Path(folder))
        yield _plan()
        yield _write_results(Path(folder))
        yield _write_and_read_data(Path(folder))
    yield _find_manual()


def example_of(key: str) -> Dataset:
    examples = all_examples()
    own = (name for name, example in examples.items() if example.type == key)
    name = next(own, None) or _BORROWED_EXAMPLES[key]
    return examples[name].read({}, key).dataset()


def _fit(data: Dataset, text: str, *, bayes: bool = False) -> Fit:
    sampled = bayes or FAMILIES[data.type].is_always_sampled
    fit = api.fit(data, Model(text, bayes=True, settings=_SHORT_RUN) if sampled else text)
    found = [row.estimate for row in fit.estimates if row.estimate is not None]
    _require(
        bool(found) and all(map(math.isfinite, found)) and (fit.converged or sampled),
        f"{text} gave no estimate from {data.type} data.",
    )
    return fit


def _sample(folder: Path) -> str:
    fit = _fit(api.example("rodli"), "p(t)", bayes=True)
    write_draws([fit], folder / "draws.csv")
    return "Sampled a posterior, and wrote its draws"


def _plan() -> str:
    quick = [key for key, tool in TOOLS.items() if not tool.is_slow]
    for key in quick:
        _require(api.plan(key, preset="1").answer is not None, f"the plan {key} has no answer.")
    return f"Planned: {', '.join(quick)}"


def _write_results(folder: Path) -> str:
    fit = _fit(api.example("rodli"), "p(t)")
    written = []
    for suffix in files.SUFFIXES:
        files.write_report(Project.from_fits([fit]), path := folder / f"results{suffix}")
        written.append((suffix, path.read_bytes()))
    chart = estimates_chart(fit.estimates, {})
    written += [(f".{kind}", chart.as_file(kind, dpi=50)) for kind in ("png", "svg", "pdf")]
    for suffix, content in written:
        _require(_SIGNS[suffix] in content, f"a {suffix} file was not written as one.")
    return f"Wrote reports and plots: {' '.join(suffix for suffix, _ in written)}"


def _write_and_read_data(folder: Path) -> str:
    data = api.example("rodli")
    paths = [folder / f"data{suffix}" for suffix in data_files.SUFFIXES]
    for path in paths:
        data_files.write_data(data, path)
    for path in paths:
        total = api.read_data(path, data.type).counts.sum()
        _require(total == data.counts.sum(), f"a {path.suffix} file was read back with {total}.")
    lake, old = "Озеро Байкал у северного берега", folder / "old.csv"
    old.write_text(f"ch,lake\n10,{lake}\n01,{lake}\n11,{lake}\n", encoding="cp1251")
    levels = api.read_data(old, data.type).column("lake").levels
    _require(list(levels) == [lake], "text in an old encoding was misread.")
    return f"Wrote data and read them back: {' '.join(data_files.SUFFIXES)}"


def _find_manual() -> str:
    pages = list(manual().rglob("*.md"))
    _require(bool(pages), "the manual is missing.")
    for page in pages:
        for image in re.findall(r"!\[[^]]*]\(([^)]+)\)", page.read_text(encoding="utf-8")):
            _require((page.parent / image).is_file(), f"the manual lacks {image}.")
    return f"Found the manual's {len(pages)} pages and their pictures"


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise SelfTestError(otherwise)
