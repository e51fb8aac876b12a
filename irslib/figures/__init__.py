"""The paper's three figures, and the plots that the chapters share.

Each of the paper's figures is a function that returns its data and another that
draws them.
"""

from .beams import BeamFigure as BeamFigure
from .beams import Cut as Cut
from .beams import cut_angles as cut_angles
from .beams import draw_figure_1 as draw_figure_1
from .beams import draw_figure_2 as draw_figure_2
from .beams import figure_1 as figure_1
from .beams import figure_2 as figure_2
from .export import save_figure as save_figure
from .maps import draw_maps as draw_maps
from .plots import draw_modes as draw_modes
from .plots import plot_axis_beams as plot_axis_beams
from .plots import plot_coverage as plot_coverage
from .plots import plot_phases as plot_phases
from .regions import plot_angles as plot_angles
from .regions import plot_ground as plot_ground
from .sketch import draw_geometry as draw_geometry
from .sketch import draw_path_difference as draw_path_difference
from .sketch import draw_scene as draw_scene
from .style import COLORS as COLORS
from .style import LINES as LINES
from .style import SERIES as SERIES
from .style import WIDTH as WIDTH
from .style import use_style as use_style
from .tradeoff import Curve as Curve
from .tradeoff import Tradeoff as Tradeoff
from .tradeoff import draw_figure_3 as draw_figure_3
from .tradeoff import figure_3 as figure_3
from .tradeoff import mode_choices as mode_choices
from .tradeoff import mode_counts as mode_counts
from .tradeoff import plot_tradeoff as plot_tradeoff
