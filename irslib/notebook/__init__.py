"""How a chapter shows its figures and numbers, and checks them.

Under ``irslib run`` the same calls also write them to the run's folder.
"""

import json
import logging
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import extras
from .._base.chapters import Chapter
from .._base.typography import bind_units
from ..files import disk
from ..runs import NOTE, RESULTS_FILE, RUN_FOLDER_VARIABLE, STRICT_VARIABLE, values
from ..units import to_db

extras.require("run", "irslib.notebook", "IPython")

import matplotlib.pyplot as plt  # noqa: E402
from IPython.core.getipython import get_ipython  # noqa: E402
from IPython.display import Markdown, display  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

from ..figures import export  # noqa: E402

# Matplotlib's font for primes bears no date, and fontTools says so with every PDF.
logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)

_SEARCHED = "\N{WORD JOINER}"


def take_parameters(variables: dict[str, Any], chapter: str) -> None:
    """Give a chapter's parameters their meaning, however they were set.

    ``irslib run`` reads its ``-p`` by the same rules. So ``modes = 6`` becomes
    ``[6, 6]`` where modes count per axis, and ``samples = 2e4`` a whole number.

    Parameters
    ----------
    variables
        The notebook's ``globals()``, which are changed in place. Variables that are
        no parameters of the book's chapter stay as they are.
    chapter
        The name of the book's chapter, also in a copy under another name.

    Examples
    --------
    >>> from irslib.notebook import take_parameters
    >>> variables = {"modes": 6, "trials": 2e3}
    >>> take_parameters(variables, "twisted_design")
    >>> variables
    {'modes': [6, 6], 'trials': 2000}
    """
    variables.update(values.interpret(Chapter(chapter), variables))


def show(
    figure: Figure,
    name: str,
    data: export.FigureData | None = None,
    *,
    searched: bool = False,
) -> None:
    """Display a figure and close it. Under ``irslib run``, also save it with its data.

    nbval ignores images, so the output's hidden text form holds a fingerprint of the
    plotted numbers. A script has no display, so there the files go to `output_folder`.

    Parameters
    ----------
    figure
        A Matplotlib figure.
    name
        The name of its PNG, PDF and CSV files in a run's folder, without a suffix.
    data
        The table for the CSV file, as in `irslib.figures.save_figure`.
    searched
        Whether it shows the result of a search, as in `number`.
    """
    text = f"<{name}: {_fingerprint(figure, '≈' if searched else '')}>"
    png = export.render_for_page(figure)
    if RUN_FOLDER_VARIABLE in os.environ or not get_ipython():
        figure.set_layout_engine("none")  # it is laid out now, which is the slow part
        paths = export.save_figure(figure, output_folder() / "figures", name, data, png)
    if get_ipython():
        display({"image/png": png, "text/plain": text}, raw=True)
    else:
        print(f"Wrote {paths[0]}")
    plt.close(figure)


def _fingerprint(figure: Figure, mark: str) -> str:
    """Each panel's top, and its points' mean height, plain and tilted along x."""
    panels = []
    for ax in figure.axes:
        heights, places = [], []
        top = ax.get_ylim()[1]  # this also settles the autoscaled limits
        for series in export.plotted_series(ax):
            points = np.nan_to_num(
                np.column_stack([series.x, series.y]), posinf=1e9, neginf=-1e9
            )
            x, y = (ax.transScale + ax.transLimits).transform(points).clip(0, 1).T
            if series.z is not None:
                x, y = (
                    (2 * x + y) / 3,
                    np.interp(series.z, ax.images[0].get_clim(), (0, 1)),
                )
            heights.append(y)
            places.append(x)
        if heights:
            x, y = np.concatenate(places), np.concatenate(heights)
            # The offset keeps round fractions, such as 0.1875, off a rounding edge.
            moments = np.array([top, np.mean(y), np.mean(x * y)]) + np.pi * 1e-6
            panels.append(" ".join(f"{mark}{moment:.3f}" for moment in moments))
    return "; ".join(panels)


def db(power: float, digits: int = 2, *, searched: bool = False) -> str:
    """A linear power as text in dB: 10 log₁₀ of it.

    Parameters
    ----------
    power
        One linear power or efficiency.
    digits, searched
        As in `number`.

    Returns
    -------
    str
        The number with its unit.

    Examples
    --------
    >>> from irslib.notebook import db
    >>> db(0.0625), db(0)
    ('−12.04 dB', '−∞ dB')
    """
    return number(float(to_db(power)), digits, "dB", searched=searched)


def number(
    value: float, digits: int = 1, unit: str = "", *, searched: bool = False
) -> str:
    """A number as text, with a true minus sign and its unit.

    Parameters
    ----------
    value
        One real number.
    digits
        How many follow the decimal point.
    unit
        Follows after a space, or directly if it is "%" or "°".
    searched
        Set it for the result of a numerical search, whose last digits depend on the
        processor. It adds an invisible mark, and nbval skips numbers with that mark.

    Returns
    -------
    str
        The text, for `say` or `table`.

    Examples
    --------
    >>> from irslib.notebook import number
    >>> number(-66.87, 1, "dBm"), number(45.2, 0, "%")
    ('−66.9 dBm', '45%')
    """
    text = f"{round(float(value), digits) + 0.0:.{digits}f}"
    text = text.replace("-", "−").replace("inf", "∞")
    gap = "" if unit in ("", "%", "°") else " "
    mark = _SEARCHED if searched else ""
    return mark + text + gap + unit


def say(text: str) -> None:
    """Display a sentence that the chapter computed.

    Parameters
    ----------
    text
        Markdown, with maths between dollar signs. No line will break between a number
        and its unit.
    """
    display(Markdown(bind_units(text)) if get_ipython() else text)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Display a table.

    Parameters
    ----------
    header
        The title of each column.
    rows
        For each row, as many cells. Each is shown as Markdown, as in `say`.
    """
    lines = [header, ["---"] * len(header), *rows]
    say("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines))


def verdicts(*claims: tuple[str, bool | None, str]) -> None:
    """Display `claims`: (claim, holds, evidence). None means that it does not apply."""
    words = {
        True: "**Holds.**",
        False: "**Does not hold.**",
        None: "**Does not apply.**",
    }
    table(
        ["Claim", "What we find"],
        [
            (claim, f"{words[None if holds is None else bool(holds)]} {evidence}")
            for claim, holds, evidence in claims
        ],
    )


def expect(holds: ArrayLike, otherwise: str) -> None:
    """Display a note unless something holds, and let the chapter go on.

    The book's build and tests set the environment variable ``IRSLIB_STRICT``. With it,
    the note is an ``AssertionError``.

    Parameters
    ----------
    holds
        A truth value, or an array of them that must all be true.
    otherwise
        A sentence that says what is amiss.
    """
    if np.all(holds):
        return
    if os.environ.get(STRICT_VARIABLE):
        raise AssertionError(otherwise)
    record(has_notes=True)
    say(f"{NOTE}{otherwise} A change to the chapter's code can cause this.")


def compare(
    what: str, ours: ArrayLike, reference: ArrayLike, within: float = 1e-9
) -> None:
    """Display a note if two results differ, as `expect` does.

    Parameters
    ----------
    what, ours, reference, within
        As in `agree`. Arrays whose shapes do not fit give a note too.
    """
    difference = _difference(ours, reference, within)
    expect(difference is None, f"{what} differ {difference}.")


def _difference(ours: ArrayLike, reference: ArrayLike, within: float) -> str | None:
    try:
        error = np.abs(np.subtract(ours, reference)).max()
    except ValueError:
        return "in shape"
    return None if error <= within * np.abs(reference).max() else f"by {error:.3g}"


def agree(
    what: str, ours: ArrayLike, reference: ArrayLike, within: float = 1e-9
) -> None:
    r"""Raise ``AssertionError`` unless two results agree.

    .. math::

        \max |\text{ours} - \text{reference}|
        \le \text{within} \cdot \max |\text{reference}|.

    Parameters
    ----------
    what
        Names the two in the message, "`what` differ by ...".
    ours, reference
        Real or complex arrays that broadcast together.
    within
        The error that is allowed, relative to the largest `reference` value.
    """
    if difference := _difference(ours, reference, within):
        raise AssertionError(f"{what} differ {difference}")


def record(**results: float) -> None:
    """Name the chapter's key numbers. Outside ``irslib run`` it does nothing.

    Parameters
    ----------
    **results
        Single numbers, as in ``record(average_db=-16.4)``. They go into the run's
        ``run.json``, and each is a column of a sweep's ``summary.csv``.
    """
    if RUN_FOLDER_VARIABLE in os.environ:
        path = output_folder() / RESULTS_FILE
        known = json.loads(path.read_text("utf-8")) if path.exists() else {}
        known |= {name: np.asarray(value).item() for name, value in results.items()}
        disk.write_text(path, json.dumps(known))


def output_folder() -> Path:
    """Where a chapter saves its files.

    Returns
    -------
    Path
        Under ``irslib run``, a folder whose files join the run's results. Otherwise
        ``outputs`` in the working folder, which is made if it is missing.
    """
    folder = Path(os.environ.get(RUN_FOLDER_VARIABLE, "outputs"))
    folder.mkdir(exist_ok=True)
    return folder
