"""Results as tables, text, JSON and figures, for the window and the command line alike."""
