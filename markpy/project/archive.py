"""The `.markpy` format: a zip of JSON, CSV and `.npy`. docs/project-file.md describes it."""

import csv
import io
import json
import tokenize
import zipfile
import zlib
from dataclasses import replace
from functools import partial
from typing import IO

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import MarkpyError, ProjectError
from markpy.inference.comparison import check_c_hat
from markpy.inference.result import Fit, check_overrides
from markpy.planning.plan import Plan
from markpy.planning.registry import tool_for
from markpy.project.document import Analysis, Entry, Project
from markpy.project.fields import DamageError, Fields
from markpy.project.migration import fitted_in_format_1
from markpy.project.stored_data import read_data, write_data
from markpy.project.stored_fit import read_finding, read_fit, write_finding, write_fit
from markpy.project.stored_model import read_model, read_unrun, write_model, write_unrun
from markpy.version import __version__

FORMAT_VERSION = 2
MOST_BYTES = 1_000_000_000
"""For the file, and for its contents unpacked."""

_FORMAT_NAME = "markpy project"
_INDEX = "project.json"
# What zipfile, json, csv and NumPy raise on bytes that make no sense.
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    csv.Error,
    tokenize.TokenError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    SyntaxError,
)


def pack(project: Project) -> bytes:
    members: dict[str, bytes] = {}
    data_numbers: dict[int, int] = {}
    data_sets: list[dict[str, object]] = []

    def data_number(data: Dataset) -> int:
        if id(data) not in data_numbers:
            name = f"data/{len(data_sets)}.csv"
            description, members[name] = write_data(data)
            data_numbers[id(data)] = len(data_sets)
            data_sets.append({**description, "file": name})
        return data_numbers[id(data)]

    def store_fit(fit: Fit, data: Dataset) -> dict[str, object]:
        number, name = data_number(data), f"loadings/{len(members)}.npy"
        description, members[name], draws = write_fit(fit)
        stored = {"data": number, "file": name, **description}
        if draws is not None:
            stored["draws"] = name = f"draws/{len(members)}.npy"
            members[name] = draws
        return stored

    def write_plan(plan: Plan) -> dict[str, object]:
        fit = plan.basis
        return {
            "tool": plan.tool,
            "title": plan.title,
            "notes": plan.notes,
            "settings": dict(plan.settings),
            "basis": fit and {"model": write_model(fit.model), "fit": store_fit(fit, fit.data)},
            "answer": plan.last_answer and write_finding(plan.last_answer),
            "up_to_date": plan.answer is not None,
        }

    def write_entry(analysis: Analysis, entry: Entry) -> dict[str, object]:
        fit = None
        if entry.fit:
            # An out-of-date fit keeps the data that it was made from.
            data = analysis.data if analysis.is_current(entry) else entry.fit.data
            fit = store_fit(entry.fit, data)
        return {
            "model": write_model(entry.model),
            "title": entry.title,
            "k": entry.k,
            "averaged": entry.averaged,
            "notes": entry.notes,
            "failure": entry.failure,
            "fit": fit,
        }

    analyses = [
        {
            "data": data_number(analysis.data),
            "c_hat": analysis.c_hat,
            "sample_size": analysis.sample_size,
            "notes": analysis.notes,
            "models": [partial(write_entry, analysis, entry) for entry in analysis.entries],
            "unrun": analysis.unrun and write_unrun(analysis.unrun),
        }
        for analysis in project.analyses
    ]
    index = {
        "format": _FORMAT_NAME,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "analyses": analyses,
        "plans": [write_plan(plan) for plan in project.plans],
        "data_sets": data_sets,  # last, since writing the models can add to them
    }
    # Each model is written as `json` reaches it, which lets other threads run in between.
    text = json.dumps(index, allow_nan=False, default=lambda write: write())
    return _zipped({_INDEX: text.encode("ascii"), **members})


def _zipped(members: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    # The margin covers the zip's own records, so whatever is saved can be opened.
    if sum(len(member) + 1000 for member in members.values()) > 0.99 * MOST_BYTES:
        raise ProjectError(f"The project is {_too_large()}. Split it into smaller projects.")
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def unpack(file: IO[bytes], name: str) -> Project:
    """Read a project. `name` is what messages call it."""
    if file.seek(0, io.SEEK_END) > MOST_BYTES:
        raise ProjectError(f"{name} is {_too_large()}.")
    file.seek(0)
    if file.read(2) != b"PK":
        raise ProjectError(f"{name} is not a markpy project, or is damaged from its first byte.")
    try:
        with zipfile.ZipFile(file) as archive:
            return _Reader(archive, name).project()
    except ProjectError:
        raise
    except (DamageError, MarkpyError) as error:
        problem = str(error).rstrip(".")
    except _UNREADABLE:
        problem = "part of it is missing or garbled"
    raise ProjectError(f"{name} is damaged and cannot be opened: {problem}. Try an earlier copy.")


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive = archive
        self._name = name
        self._unread = {member.filename: member for member in archive.infolist()}
        self._data_sets: list[Dataset] = []
        self._version = FORMAT_VERSION

    def project(self) -> Project:
        if sum(member.file_size for member in self._unread.values()) > MOST_BYTES:
            raise ProjectError(f"Unpacked, {self._name} is {_too_large()}.")
        if _INDEX not in self._unread:
            raise ProjectError(f"{self._name} is not a markpy project, or is damaged.")
        # Any hook lets other threads run while a large index is parsed.
        index = Fields(json.loads(self._member(_INDEX), object_hook=lambda found: found), _INDEX)
        if index.text("format") != _FORMAT_NAME or index.whole("version") < 1:
            raise ProjectError(f"{self._name} is not a markpy project.")
        if index.whole("version") > FORMAT_VERSION:
            raise ProjectError(
                f"{self._name} was saved by a newer markpy, in format {index.whole('version')}. "
                f"This one reads formats up to {FORMAT_VERSION}. Update markpy to open it."
            )
        self._version = index.whole("version")
        for record in index.records("data_sets"):
            self._data_sets.append(read_data(record, self._member(record.text("file"))))
        plans = index.records("plans") if index.has("plans") else []
        return Project(
            tuple(map(self._analysis, index.records("analyses"))), tuple(map(self._plan, plans))
        )

    def _plan(self, record: Fields) -> Plan:
        settings, basis = record.record("settings"), None
        if record.has("basis"):
            stored = record.record("basis")
            basis = self._fit(stored.record("fit"), read_model(stored.record("model")))
        tool, title = tool_for(record.text("tool")).key, record.text("title")
        plan = Plan(tool, {}, title, record.text("notes"), basis)
        plan = plan.with_settings({key: settings.text(key) for key in settings.names()})
        if not record.has("answer"):
            return plan
        answer = read_finding(record.record("answer"))
        is_current = record.flag("up_to_date")
        return replace(plan, last_answer=answer, answered=plan.asking if is_current else None)

    def _fit(self, stored: Fields, model: Model) -> Fit:
        loadings = self._member(stored.text("file"))
        draws = self._member(stored.text("draws")) if stored.has("draws") else None
        fit = read_fit(stored, loadings, draws, model, self._data(stored))
        if self._version == 1 and (fit.k is not None or fit.draws is not None):
            return replace(fit, model=fitted_in_format_1(model, fit.data))
        return fit

    def _analysis(self, record: Fields) -> Analysis:
        check_c_hat(record.number("c_hat"))
        entries = tuple(map(self._entry, record.records("models")))
        size = record.optional_number("sample_size")
        check_overrides(None, size)
        c_hat, notes = record.number("c_hat"), record.text("notes")
        unrun = read_unrun(record.record("unrun")) if record.has("unrun") else None
        return Analysis(self._data(record), entries, c_hat, notes, sample_size=size, unrun=unrun)

    def _entry(self, record: Fields) -> Entry:
        model = read_model(record.record("model"))
        fit = self._fit(record.record("fit"), model) if record.has("fit") else None
        model = fit.model if fit else model
        failure = record.text("failure") if record.has("failure") else None
        k = record.whole("k") if record.has("k") else None
        check_overrides(k, None)
        title = record.text("title") if record.has("title") else ""
        averaged = record.flag("averaged") if record.has("averaged") else True
        return Entry(model, fit, failure, record.text("notes"), title=title, k=k, averaged=averaged)

    def _data(self, record: Fields) -> Dataset:
        if record.whole("data") >= len(self._data_sets):
            raise DamageError("a data set is missing")
        return self._data_sets[record.whole("data")]

    def _member(self, name: str) -> bytes:
        """Each is read once and only to its stated size, so the size limit holds for any file."""
        member = self._unread.pop(name, None)
        if member is None or member.header_offset < 0:
            raise DamageError("one of its parts is missing")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DamageError("it is compressed in an unknown way")
        with self._archive.open(member) as file:
            return file.read(member.file_size + 1)


def _too_large() -> str:
    return f"over the limit of {MOST_BYTES / 10**6:,.0f} MB for a project"
