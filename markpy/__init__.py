"""Capture-recapture analysis.

The names in `__all__` are the public API, described in docs/api.md. Submodules are internal.
"""

from markpy.api import configure, example, fit, leave_out_impossible, make_data, plan, read_data
from markpy.data.dataset import Dataset
from markpy.data.editing.strata import pool_strata, share_unread
from markpy.design.model import Model
from markpy.errors import DataError, MarkpyError, ModelError, ProjectError
from markpy.estimators.adjustment import adjust
from markpy.estimators.cjs_c_hat import cjs_c_hat
from markpy.inference.abundance import abundance
from markpy.inference.bootstrap import bootstrap
from markpy.inference.comparison import Comparison, RankedFit, compare
from markpy.inference.dispersion import fletcher_c_hat, median_c_hat
from markpy.inference.estimate import Estimate
from markpy.inference.finding import Finding
from markpy.inference.profile import profile
from markpy.inference.ratio_tests import LikelihoodRatio, likelihood_ratio
from markpy.inference.result import Diagnostic, Fit
from markpy.planning.plan import Plan
from markpy.project.document import Analysis, Project
from markpy.project.storage import open_project, save_project
from markpy.reporting.export.data_files import write_data
from markpy.reporting.export.files import write_report
from markpy.version import __version__

__all__ = [
    "Analysis",
    "Comparison",
    "DataError",
    "Dataset",
    "Diagnostic",
    "Estimate",
    "Finding",
    "Fit",
    "LikelihoodRatio",
    "MarkpyError",
    "Model",
    "ModelError",
    "Plan",
    "Project",
    "ProjectError",
    "RankedFit",
    "__version__",
    "abundance",
    "adjust",
    "bootstrap",
    "cjs_c_hat",
    "compare",
    "configure",
    "example",
    "fit",
    "fletcher_c_hat",
    "leave_out_impossible",
    "likelihood_ratio",
    "make_data",
    "median_c_hat",
    "open_project",
    "plan",
    "pool_strata",
    "profile",
    "read_data",
    "save_project",
    "share_unread",
    "write_data",
    "write_report",
]
