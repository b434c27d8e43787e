"""Capture-recapture analysis.

The names in `__all__` are the public API, described in docs/api.md. Submodules are internal.
"""

from markpy.api import configure, example, fit, make_data, read_data
from markpy.data.dataset import Dataset
from markpy.errors import DataError, MarkpyError, ModelError, ProjectError
from markpy.inference.comparison import Comparison, RankedFit, compare
from markpy.inference.estimate import Estimate
from markpy.inference.result import Diagnostic, Fit
from markpy.project.document import Analysis, Project
from markpy.project.storage import open_project, save_project
from markpy.version import __version__

__all__ = [
    "Analysis",
    "Comparison",
    "DataError",
    "Dataset",
    "Diagnostic",
    "Estimate",
    "Fit",
    "MarkpyError",
    "ModelError",
    "Project",
    "ProjectError",
    "RankedFit",
    "__version__",
    "compare",
    "configure",
    "example",
    "fit",
    "make_data",
    "open_project",
    "read_data",
    "save_project",
]
