import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from markpy.gui import plan_edits
from markpy.planning.registry import TOOLS
from tests.gui.walk import held_layout_items


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_random_walk_over_the_window_meets_no_fault(seed, tmp_path):
    """In a process of its own, since a crash would take the other tests with it."""
    command = [sys.executable, "-m", "tests.gui.walk", str(seed), "450", tmp_path]
    root = Path(__file__).parents[2]
    done = subprocess.run(
        command,
        cwd=root,
        check=False,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=300,
    )
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    assert done.stdout.endswith("The walk ended.\n")


def test_tab_in_one_tool_after_another_holds_on_to_no_layout_item(user):
    for tool in TOOLS.values():
        plan_edits.add_plan(user.session, tool)
        user.window.plans.focus_first_field()
        before = user.window.focusWidget()
        user.press(Qt.Key.Key_Tab)
        assert user.window.focusWidget() is not before
        assert not held_layout_items()
