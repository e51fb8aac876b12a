import numpy as np
import pytest
from matplotlib.path import Path
from matplotlib.text import Annotation

import irslib
from irslib import Region, Sector, Surface, to_db
from irslib.figures import WIDTH, beams, export, plots, sketch
from tests.support import PAPER, random_codebook


def test_the_scene_carries_the_distances_of_its_link():
    figure = sketch.draw_scene(irslib.LinkBudget(station_m=120, user_m=7.5))
    assert {"120 m", "7.5 m"} <= {text.get_text() for text in figure.axes[0].texts}
    assert figure.get_figwidth() == WIDTH
    with pytest.raises(TypeError, match="link"):
        sketch.draw_scene(PAPER)


def test_the_geometry_starts_at_a_corner_and_turns_both_azimuths_one_way():
    (ax,) = sketch.draw_geometry().axes
    arrows = [text for text in ax.texts if isinstance(text, Annotation)]
    to_plane = np.linalg.inv([arrow.xy for arrow in arrows[:2]])  # the x and y axes
    centres = np.array([cell.get_xy()[:4].mean(axis=0) for cell in ax.patches])
    assert (centres @ to_plane).min(axis=0) == pytest.approx([0, 0])
    curves = [line.get_xydata() @ to_plane for line in ax.lines]
    azimuths = [xy for xy in curves if xy[0, 0] > 0 and abs(xy[0, 1]) < 1e-9]
    assert len(azimuths) == 2
    assert all(
        (np.diff(np.arctan2(y, x)) > 0).all() for x, y in map(np.transpose, azimuths)
    )


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_sketch_can_be_saved_twice():
    figure = sketch.draw_path_difference()
    assert export.render(figure) == export.render(figure)


def test_each_drawn_mode_has_its_beam_where_its_gradients_point():
    figure = plots.draw_modes(irslib.dft_codebook(PAPER), [(2, 4), (17, 0)])
    for ax, expected in zip(figure.axes[2:], [(0.2, 0.4), (-0.3, 0)], strict=True):
        beam = ax.images[0].get_array().T
        peak = np.array(np.unravel_index(beam.argmax(), beam.shape))
        assert 2 * (peak + 0.5) / beam.shape - 1 == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("modes", [[], [(20, 0)], [(0, -1)], [(0.5, 0)]])
def test_drawing_modes_that_do_not_exist(modes):
    with pytest.raises(ValueError, match="pairs below"):
        plots.draw_modes(irslib.dft_codebook(PAPER), modes)


SMALL = Surface((6, 5), (0.5, 0.3))
REAL = irslib.with_states(irslib.quadratic_codebook(SMALL, (2, 2)), [0.9, -0.3 + 0.5j])
LATTICE = irslib.Codebook.from_lattice(
    SMALL, random_codebook(SMALL, 1).phases[0], np.outer(range(3), [1 / 3, 1 / 3])
)


def pixels_by_the_sum(image, weights):
    """What a map should show, in linear units, and what it shows."""
    shown = 10 ** (image.get_array().T / 10)
    axes = []
    for ends, count, cells, spacing in zip(
        np.reshape(image.get_extent(), (2, 2)),
        shown.shape,
        SMALL.cells,
        SMALL.spacing,
        strict=True,
    ):
        a = np.interp(np.arange(count) + 0.5, (0, count), ends)
        axes.append(np.exp(2j * np.pi * spacing * np.outer(a, range(cells))))
    return (abs(axes[0] @ weights @ axes[1].T / 30) ** 2).max(axis=0), shown


@pytest.mark.parametrize("codebook", [REAL, LATTICE, random_codebook(SMALL, 3)])
def test_a_drawn_mode_shows_what_its_cells_reflect(codebook):
    phases, beam = plots.draw_modes(codebook, [(1, 0)]).axes
    weights = codebook.weights[[codebook.modes[1]]]
    drawn = np.exp(1j * np.deg2rad(phases.images[0].get_array().T))
    np.testing.assert_allclose(drawn, weights[0] / abs(weights[0]), atol=1e-6)
    np.testing.assert_allclose(*pixels_by_the_sum(beam.images[0], weights), atol=1e-12)


def test_real_states_are_never_drawn_from_the_formulas_of_ideal_cells():
    with pytest.raises(ValueError, match="codebook must be separable"):
        plots.plot_axis_beams(REAL)
    assert beams.beam_cut(REAL, "real").closed_form is None


@pytest.mark.parametrize(
    "region",
    [
        Region(Sector(-30, 10), Sector((-60, 60), (-30, 0))),
        Region(Sector((-90, 90), (0, 40)), Sector((-90, 90), (-90, 90))),
        Region(Sector(-30, 30), Sector(0, (-30, 0))),
        Region(Sector(10, 5), Sector(20, -5)),
    ],
    ids=["sector", "beyond a period", "line", "point"],
)
def test_a_map_of_a_region_shows_and_outlines_all_of_its_users(region):
    ax = plots.plot_coverage(REAL, region=region)
    np.testing.assert_allclose(
        *pixels_by_the_sum(ax.images[0], REAL.weights), atol=1e-12
    )
    users = np.column_stack(irslib.direction_sum(*region.sample(300)))
    window = np.array([ax.get_xlim(), ax.get_ylim()])
    assert (window[:, 0] < users).all() and (users < window[:, 1]).all()
    assert np.ptp(window, axis=1).max() <= np.ptp(region.extent, axis=1).max() + 0.51
    if ax.patches:
        rim = ax.patches[0].get_xy()
        ends = np.column_stack([rim.min(axis=0), rim.max(axis=0)])
        np.testing.assert_allclose(ends, region.extent, atol=1e-3)
        if np.ptp(region.extent[0]) > 0:
            assert Path(rim).contains_points(users).mean() > 0.99
    else:
        np.testing.assert_allclose(ax.collections[0].get_offsets()[0], users[0])


def test_the_beams_of_a_region_are_drawn_where_it_lies():
    region = Region(Sector(60, 0), Sector((20, 50), 0))  # beyond the span's end, at 1
    codebook = irslib.quadratic_codebook(Surface((20, 1)), 5)
    a, best = plots.plot_axis_beams(codebook, region=region).lines[-1].get_data()
    assert 1 < a[0] < region.extent[0, 0] and region.extent[0, 1] < a[-1] < 2
    np.testing.assert_allclose(best, to_db(irslib.efficiency_at(codebook, a)))
    with pytest.raises(TypeError, match="region must be"):
        plots.plot_coverage(codebook, region=region.reflected)
