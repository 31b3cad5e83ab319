"""A study in a notebook: its progress while it runs, and its tables and plots afterwards."""

from __future__ import annotations

import sys
from collections.abc import Callable
from time import monotonic

from cpplan.base.child import call_in_child
from cpplan.lab.summary import plot_names, tables_of
from cpplan.results.lab import Experiment
from cpplan.views.text.terminal import counted, stopped_by

#: The bar is drawn again no more often than this.
_REDRAW_SECONDS = 0.2


def progress_bar() -> Callable[[int, int], None] | None:
    """Return a function that shows finished runs out of all, if this is a notebook's kernel."""
    ipython = sys.modules.get("IPython")
    if not hasattr(ipython and ipython.get_ipython(), "kernel"):
        return None
    from IPython.display import DisplayHandle

    handle, drawn = DisplayHandle(), None

    def show(done: int, total: int) -> None:
        nonlocal drawn
        if drawn is None or done == total or monotonic() > drawn + _REDRAW_SECONDS:
            text = f"{done:,} of {counted(total, 'run')}"
            html = f'<progress value="{done}" max="{total}"></progress> {text}'
            draw = handle.display if drawn is None else handle.update
            draw({"text/plain": text, "text/html": html}, raw=True)
            drawn = monotonic()

    return show


def html_of(result: Experiment) -> str:
    from cpplan.views import notebook

    head = f"{len(result.rows):,} of {counted(result.runs, 'run')} done."
    head += f" Stopped by {stopped_by(result.stopped)}." * bool(result.stopped)
    parts = [notebook.heading(head)]
    for table in tables_of(result):
        parts += [notebook.heading(table.title), notebook.table(table.headings, table.rows)]
    names = plot_names(result) if result.rows else []
    plots = call_in_child("cpplan.lab.plots:plots_of", names, result) if names else []
    parts += [notebook.image(plot, f"The plot of {name}") for name, plot in zip(names, plots)]
    return notebook.block(parts, result.notes)
