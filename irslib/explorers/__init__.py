"""Figures with sliders that need no kernel and no network.

Each is a self-contained ``<iframe srcdoc>``, the one form that works alike on a web
server, from ``file://``, in JupyterLab and in print. ``physics.js`` repeats the
library's formulas for one axis at λ/2 spacing, ``plot.js`` draws, and ``page.js``
builds the controls. ``scenes/`` holds one script for each explorer. Its first line is
a comment with its title, and it writes each slider in plain numbers, as
``name: ["Label", least, most, step, start]``.
"""

import html
import json
import re
from dataclasses import dataclass
from importlib.resources import files

from .._base import checks

_SLIDER = re.compile(r'(\w+): \["[^"]*", ([-.\d]+), ([-.\d]+), ([.\d]+), [-.\d]+\]')


def _source(path: str) -> str:
    return files(__package__).joinpath(path).read_text("utf-8")


def _title(scene: str) -> str:
    return _source(f"scenes/{scene}").partition("\n")[0].removeprefix("// ")


TITLES = {
    scene.name.removesuffix(".js"): _title(scene.name)
    for scene in sorted(files(__package__).joinpath("scenes").iterdir(), key=str)
    if scene.name.endswith(".js")
}


@dataclass(frozen=True)
class Explorer:
    """Displays as an interactive figure in a notebook and in the book."""

    name: str
    settings: tuple[tuple[str, float], ...] = ()

    def page(self) -> str:
        """The explorer as a complete HTML document."""
        sources = "physics.js", "plot.js", "page.js", f"scenes/{self.name}.js"
        settings = f"const SETTINGS = {json.dumps(dict(self.settings))};"
        script = "\n".join([settings, *map(_source, sources)])
        return (
            '<!doctype html><html lang="en"><head><meta charset="utf-8">'
            f"<title>{TITLES[self.name]}</title>"
            f"<style>{_source('page.css')}</style></head>"
            f"<body><script>{script}</script></body></html>"
        )

    def _repr_html_(self) -> str:
        # JupyterLab drops the frame from a notebook that it does not trust yet, and
        # then shows the paragraph. Once the frame is up, it hides the paragraph.
        return (
            f'<div class="explorer"><iframe title="{TITLES[self.name]}" '
            f'data-explorer="{self.name}" style="width:100%;height:460px;border:0" '
            f'srcdoc="{html.escape(self.page())}"></iframe>'
            "<p>This explorer needs JavaScript. In JupyterLab, run its cell.</p>"
            '<small class="explorer-note">This explorer follows only its own sliders, '
            "and ignores the notebook's parameters.</small></div>"
        )

    def __repr__(self) -> str:
        return f"<explorer: {TITLES[self.name]}>"


def explorer(name: str, **settings: float) -> Explorer:
    """One of the book's figures with sliders, to show in a notebook.

    Parameters
    ----------
    name
        Which one: a key of ``irslib.explorers.TITLES``, such as ``"phasors"``.
    **settings
        Where sliders start, in the units of their labels, so angles are in degrees.
        The error for an unknown slider lists the explorer's own.

    Returns
    -------
    Explorer
        It displays as a cell's result, and ``page()`` gives it as an HTML document.

    Examples
    --------
    >>> from irslib.explorers import explorer
    >>> explorer("phasors", angle=5.7, cells=20)
    <explorer: Phasors adding up across the surface>
    """
    checks.choice("name", name, TITLES)
    sliders = {
        slider: [float(number) for number in numbers]
        for slider, *numbers in _SLIDER.findall(_source(f"scenes/{name}.js"))
    }
    starts = []
    for slider, value in settings.items():
        checks.choice(f"a slider of {name!r}", slider, sliders)
        starts.append((slider, _on_slider(slider, value, *sliders[slider])))
    return Explorer(name, tuple(starts))


def _on_slider(
    name: str, value: float, least: float, most: float, step: float
) -> float:
    """`value`, unless the browser would move it to another in silence."""
    value = checks.number(name, value)
    if least <= value <= most:
        steps = (value - least) / step
        if abs(steps - round(steps)) < 1e-6:
            return value
    raise ValueError(
        f"{name} must be from {least:g} to {most:g} in steps of {step:g}, got {value}"
    )
