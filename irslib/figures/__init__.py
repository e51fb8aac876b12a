"""The paper's three figures, and the plots that the chapters share.

Each of the paper's figures is a function that returns its data and another that
draws them.
"""

from .beams import (
    BeamFigure as BeamFigure,
    Cut as Cut,
    cut_angles as cut_angles,
    draw_figure_1 as draw_figure_1,
    draw_figure_2 as draw_figure_2,
    figure_1 as figure_1,
    figure_2 as figure_2,
)
from .export import save_figure as save_figure
from .maps import draw_maps as draw_maps
from .plots import (
    draw_modes as draw_modes,
    plot_axis_beams as plot_axis_beams,
    plot_coverage as plot_coverage,
    plot_phases as plot_phases,
)
from .regions import plot_angles as plot_angles, plot_ground as plot_ground
from .sketch import (
    draw_geometry as draw_geometry,
    draw_path_difference as draw_path_difference,
    draw_scene as draw_scene,
)
from .style import (
    COLORS as COLORS,
    LINES as LINES,
    SERIES as SERIES,
    WIDTH as WIDTH,
    use_style as use_style,
)
from .tradeoff import (
    Curve as Curve,
    Tradeoff as Tradeoff,
    draw_figure_3 as draw_figure_3,
    figure_3 as figure_3,
    mode_choices as mode_choices,
    mode_counts as mode_counts,
    plot_tradeoff as plot_tradeoff,
)
