"""Executing chapters with other parameters, singly or as a sweep."""

RUN_FOLDER_VARIABLE = "IRSLIB_RUN_FOLDER"
"""Tells a chapter's kernel where to save its figures and results."""

RESULTS_FILE = ".results.json"
"""Carries a chapter's key numbers from its kernel to the run's record."""

STRICT_VARIABLE = "IRSLIB_STRICT"
"""Makes a chapter stop where it would show a note on a difference."""

NOTE = "> **Note.** "
"""How such a note begins."""
