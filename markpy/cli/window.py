"""`markpy` and `markpy self-test`: the commands that open the window."""

import argparse
import gc
import os
import sys
from pathlib import Path

from markpy import api
from markpy.cli.display import missing_libraries, no_display
from markpy.cli.log import keeping_log
from markpy.errors import MarkpyError
from markpy.examples import all_examples
from markpy.families.suggestions import usual_models
from markpy.inference.comparison import compare
from markpy.paths import log_file
from markpy.reporting.text_report import text_report


def open_window(options: argparse.Namespace) -> int:
    absent = options.file and options.file not in all_examples() and not Path(options.file).exists()
    if absent and sys.__stderr__:  # with no console, it is for the window to say
        raise MarkpyError(f"There is no file {options.file}. For the commands, see --help.")
    reason = no_display()
    if reason and options.file:
        raise MarkpyError(f"No window opened: {reason} Without one, use 'markpy fit' or 'show'.")
    if reason:
        data = api.example("walleye")
        print(text_report(data, compare(api.fit(data, model) for model in usual_models(data))))
        print(f"\nNo window opened: {reason} The walleye example is printed above instead.")
        return 0
    with keeping_log(log_file()):
        _require_libraries()
        gc.disable()  # it would slow the imports, and the window does its own collecting
        from markpy.gui.application import run  # only now is Qt known to load

        return run(options.file)


def self_test(options: argparse.Namespace) -> int:
    if reason := no_display():
        print(f"The window is drawn off screen: {reason}", file=sys.stderr)
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    _require_libraries()
    from markpy.cli import full_test
    from markpy.gui.self_test import SelfTestError, check_window

    try:
        with full_test.offline():
            check_window()
            full_test.open_workbooks()
            for done in full_test.checks() if options.full else ():
                print(done, flush=True)
    except (SelfTestError, MarkpyError) as problem:
        print(f"Self-test failed: {problem}", file=sys.stderr)
        return 1
    print(
        "Self-test passed: fitted the walleye example in the window, saved it, reopened it, "
        "and read each kind of workbook."
    )
    return 0


def _require_libraries() -> None:
    if message := missing_libraries():
        raise MarkpyError(message)
