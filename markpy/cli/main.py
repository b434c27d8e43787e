"""The `markpy` command: its arguments, and its exit status."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from markpy.cli import analyse, planning, window
from markpy.cli.catalogue import ListAction
from markpy.errors import MarkpyError, quoted, suggestion
from markpy.examples import all_examples
from markpy.families.registry import FAMILIES
from markpy.planning.registry import TOOLS
from markpy.reporting.export.files import USUAL_DETAIL
from markpy.reporting.grid import printable
from markpy.version import __version__

_COMMANDS = ("fit", "show", "report", "plan", "self-test")
_BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    _prepare_streams()
    try:
        options = _parse(list(sys.argv[1:] if arguments is None else arguments))
        status: int = options.run(options)
        sys.stdout.flush()
    except MarkpyError as error:
        message = "\n".join(map(printable, str(error).splitlines()))
        print(f"markpy: {message}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # a windowed program on Windows
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):  # a console may lack a letter in a user's label
            stream.reconfigure(errors="backslashreplace")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise MarkpyError(f"{message}. See '{self.prog} --help'.")


def _parse(arguments: list[str]) -> argparse.Namespace:
    if arguments and arguments[0] in _COMMANDS:
        return _command_parser().parse_args(arguments)
    if len(arguments) > 1 and arguments[0].isalpha():
        command = arguments[0]
        raise MarkpyError(
            f"There is no command {quoted(command)}. {suggestion(command, _COMMANDS)}"
        )
    parser = _Parser(
        prog="markpy",
        usage="markpy [FILE]\n       markpy {fit,show,report,plan,self-test} ...",
        description="Capture-recapture analysis. With no command, opens the window.",
        epilog="'markpy fit' fits and ranks models, 'markpy show' prints a project's results, "
        "'markpy report' writes them to a file, 'markpy plan' plans a study, and "
        "'markpy self-test' checks the installation. Each takes --help.",
        allow_abbrev=False,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a project, data file or example")
    parser.add_argument("--version", action="version", version=f"markpy {__version__}")
    parser.set_defaults(run=window.open_window)
    return parser.parse_args(arguments)


def _command_parser() -> argparse.ArgumentParser:
    # No abbreviations: a script that used one would break when a similar option is added.
    parser = _Parser(prog="markpy")
    commands = parser.add_subparsers()

    fit = commands.add_parser("fit", description="Fit models and rank them.", allow_abbrev=False)
    fit.set_defaults(run=analyse.fit)
    examples = ", ".join(all_examples())
    fit.add_argument("file", metavar="FILE", help=f"a data file, or an example: {examples}")
    fit.add_argument("--type", help=f"the data type: {', '.join(FAMILIES)}")
    fit.add_argument(
        "-m",
        "--model",
        action="append",
        required=True,
        dest="models",
        metavar="MODEL",
        help="a model, such as 'phi(t) p(.)', or an estimator, such as 'chapman'; repeat for more",
    )
    fit.add_argument(
        "--then",
        action="append",
        default=[],
        metavar="FINDING",
        help="what to find from each model, such as 'adjust(retention=0.9, retention-se=0.05)', "
        "'bootstrap(replicates=500)', 'abundance(by=Sex)' or 'profile'; repeat for more",
    )
    fit.add_argument(
        "--list",
        action=ListAction,
        nargs="?",
        metavar="TYPE",
        help="list the estimators (of one data type) and findings with their settings, and exit",
    )
    fit.add_argument("--groups", metavar="COLUMN[,COLUMN]", help="the columns that define groups")
    fit.add_argument(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar="KEY=VALUE",
        help="a choice about the file, such as id=COLUMN and occasion=COLUMN for a capture log, "
        "occasions=COLUMN,COLUMN for 0/1 columns, or intervals=1,0.5,2; repeat for more",
    )
    fit.add_argument(
        "--leave-out-impossible",
        action="store_true",
        help="leave out of every fit the animals that any model's fixed values rule out",
    )
    fit.add_argument("--bayes", action="store_true", help="sample the posterior")
    fit.add_argument(
        "--prior",
        action="append",
        default=[],
        dest="priors",
        metavar="NAME=PRIOR",
        help="such as 'p=logit-normal(-2,1)' or 'p=between 0 and 0.3'; repeat for more",
    )
    fit.add_argument("--seed", type=int, metavar="N", help="for the sampler (default 1)")
    fit.add_argument("--c-hat", type=float, default=1.0, metavar="X", help="overdispersion")
    fit.add_argument(
        "--save", type=Path, metavar="PROJECT", help="add the fits to a project, new or existing"
    )

    show = commands.add_parser("show", description="Print stored results.", allow_abbrev=False)
    show.set_defaults(run=analyse.show)

    report = commands.add_parser(
        "report", description="Write stored results to a file.", allow_abbrev=False
    )
    report.set_defaults(run=analyse.report)
    report.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="a report (.html, .pdf), a workbook (.xlsx) or a script (.py)",
    )
    report.add_argument(
        "--detail",
        type=_detail,
        default=USUAL_DETAIL,
        metavar="N",
        help=f"how many of the best models to give in full, or 'all' (default {USUAL_DETAIL})",
    )
    for command in (show, report):
        command.add_argument("project", metavar="PROJECT")
        command.add_argument("--data", metavar="NAME", help="only the data set of this name")
    plan = commands.add_parser("plan", description="Plan a study.", allow_abbrev=False)
    _add_planning(plan)
    for command in (fit, show):
        command.add_argument(
            "--draws", type=Path, metavar="FILE", help="write the posteriors' draws as CSV"
        )
    for command in (fit, show, plan):
        command.add_argument("--json", action="store_true", help="print JSON in place of tables")

    self_test = commands.add_parser(
        "self-test", description="Open the window, fit an example, save it and open it again."
    )
    self_test.add_argument(
        "--full",
        action="store_true",
        help="also fit every data type, run the planning tools, and write every kind of file",
    )
    self_test.set_defaults(run=window.self_test)
    return parser


def _add_planning(plan: argparse.ArgumentParser) -> None:
    plan.set_defaults(run=planning.plan)
    plan.add_argument("tool", nargs="?", metavar="TOOL", help=", ".join(TOOLS))
    plan.add_argument("--list", action="store_true", help="list the settings and presets, and exit")
    plan.add_argument(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar="KEY=VALUE",
        help="a setting, such as N=50000 or lambda=0.3,0.7; repeat for more",
    )
    plan.add_argument("--preset", metavar="NAME", help="start from a preset, by title or number")
    plan.add_argument("--from", dest="project", metavar="PROJECT", help="start from a fitted model")
    plan.add_argument("--data", metavar="NAME", help="that model's data set")
    plan.add_argument("-m", "--model", metavar="MODEL", help="that model (default: the best)")
    plan.add_argument(
        "--save", type=Path, metavar="PROJECT", help="add the plan to a project, new or existing"
    )
    plan.add_argument(
        "--simulate", type=Path, metavar="FILE", help="only write the seed's simulated data set"
    )


def _detail(text: str) -> int | None:
    if text != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{quoted(text)} is neither a whole number nor 'all'")
    return None if text == "all" else int(text)
