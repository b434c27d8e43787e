"""The parts of the main window. Each shows the session and sends edits back to it."""
