"""The numbers behind the three figures, and that the drawings show those numbers."""

import csv

import numpy as np
import pytest
from hypothesis import given, strategies as st
from matplotlib.figure import Figure

import irslib
from irslib import Direction, Surface, figures, to_db
from irslib.cli import main
from irslib.figures import tradeoff
from irslib.figures.tradeoff import require_affordable
from irslib.notebook import _fingerprint, agree, widgets
from tests.support import PAPER, brute_force, random_codebook


@pytest.mark.slow
def test_figure_1_data():
    data = figures.figure_1(PAPER)
    peaks = [to_db(cut.exact.max()) for cut in data.panels["a"]]
    assert peaks == pytest.approx([61.98, 51.71, 45.27, 41.35], abs=0.01)
    for cut, (theta, phi) in zip(
        data.panels["b"], [(0, 0), (20, 0), (20, 180)], strict=True
    ):
        pair = Direction.from_degrees(theta, phi), Direction.from_degrees(cut.theta_deg)
        np.testing.assert_allclose(
            cut.exact, abs(brute_force(cut.codebook, *pair)) ** 2, rtol=1e-6
        )
    assert [cut.codebook.surface.size[0] for cut in data.panels["c"]] == [5, 10, 20]
    axes = figures.draw_figure_1(data).axes
    assert len({ax.get_ylim() for ax in axes[:4]}) == 1
    groups = [*([cut] for cut in data.panels["a"]), data.panels["b"], data.panels["c"]]
    for ax, cuts in zip(axes, groups, strict=True):
        for line, dots, cut in zip(ax.lines[::2], ax.lines[1::2], cuts, strict=True):
            np.testing.assert_array_equal(
                line.get_data(), [cut.theta_deg, to_db(cut.exact[:, 0])]
            )
            at = np.isin(cut.theta_deg, dots.get_xdata())
            np.testing.assert_array_equal(
                dots.get_ydata(), to_db(cut.closed_form[at, 0])
            )
            assert dots.get_linestyle() == "None"


@pytest.mark.slow
def test_figure_2_data():
    data = figures.figure_2(PAPER)
    assert [len(codebook) for codebook in data.codebooks] == [400, 100, 25]
    drawn = figures.draw_figure_2(data).axes
    for (cut,), codebook, ax in zip(
        data.panels.values(), data.codebooks, drawn, strict=True
    ):
        user = Direction.from_degrees(cut.theta_deg[::8])
        best = (abs(brute_force(codebook, Direction(0), user)) ** 2).max(axis=1)
        np.testing.assert_allclose(cut.exact[::8].max(axis=1), best, atol=1e-6)
        bold, dots = ax.lines[-2:]
        np.testing.assert_allclose(bold.get_ydata()[::8].clip(20), to_db(best).clip(20))
        gap = 1.5 if codebook.design == "quadratic" else 1e-6
        np.testing.assert_allclose(
            dots.get_ydata().clip(20), to_db(best).clip(20), atol=gap
        )


@pytest.mark.slow
def test_figure_3_data():
    data = figures.figure_3(PAPER)
    dft, linear, quadratic, ideal = data.curves.values()
    assert linear.sizes[linear.divergent].tolist() == [1, 4, 16, 25, 100]
    assert quadratic.sizes[quadratic.divergent].tolist() == [1]
    assert to_db(quadratic.efficiency[[1, 4, 9, 19]]) == pytest.approx(
        [-22.91, -16.40, -12.81, -3.23], abs=0.06
    )
    assert to_db(linear.efficiency[[7, 11]]) == pytest.approx([-20.73, -12.32], abs=0.1)
    assert dft.sizes == [400] and to_db(dft.efficiency[0]) == pytest.approx(
        -2.83, abs=0.02
    )
    np.testing.assert_allclose(ideal.efficiency, np.arange(1, 21) ** 2 / 400)
    lines = figures.draw_figure_3(data).axes[0].lines
    for index, curve in enumerate([ideal, linear, quadratic, dft]):
        np.testing.assert_array_equal(
            lines[2 * index].get_data(), [curve.sizes, to_db(curve.true_efficiency)]
        )
        np.testing.assert_array_equal(
            lines[2 * index + 1].get_xdata(), curve.sizes[curve.divergent]
        )


@pytest.mark.slow
def test_a_saved_map_has_x_across_and_y_up(tmp_path):
    mode = irslib.quadratic_mode(Surface((20, 12)), width=0, start=(0.5, -0.25))
    paths = figures.save_figure(figures.plot_coverage(mode).figure, tmp_path, "map")
    assert [path.read_bytes()[:4] for path in paths] == [b"\x89PNG", b"%PDF", b"pane"]
    with paths[2].open(encoding="utf-8") as stream:
        peak = max(csv.DictReader(stream), key=lambda row: float(row["value"]))
    assert (float(peak["x"]), float(peak["y"])) == pytest.approx((0.5, -0.25), abs=0.01)


def test_the_fingerprint_sees_a_reversed_plot():
    prints = []
    for y in [1, 2, 4], [4, 2, 1]:
        figure = Figure()
        figure.subplots().plot(y)
        prints.append(_fingerprint(figure, ""))
    assert prints[0] != prints[1]


@pytest.mark.parametrize("wrong", [1.001, np.nan])
def test_agree_can_fail(wrong):
    with pytest.raises(AssertionError, match="These differ"):
        agree("These", [1, wrong], [1, 1])


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name in dir(widgets) if name.endswith("_panel")]
)
def test_every_control_redraws_its_panel(name):
    surface = Surface((12, 10))
    panel = getattr(widgets, name)(
        random_codebook(surface, 3) if name == "mode_panel" else surface
    )
    for control in reversed(panel.controls.values()):
        before = bytes(panel.picture.value)
        control.value = (
            control.min
            if control.value == control.max
            else (control.value + control.max + 1) // 2
        )
        assert bytes(panel.picture.value) != before, control.description


def test_figure_2_of_a_dense_surface_avoids_the_null_plane():
    data = figures.figure_2(Surface(40, 0.125))
    assert irslib.efficiency_at(data.codebooks[1], 0.2, 0) < 1e-20
    (cut,) = data.panels["b"]
    assert "Ay = -0.2" in cut.label
    assert cut.exact.max() == pytest.approx(
        cut.codebook.surface.peak_response**2, rel=1e-3
    )


def test_many_widths_share_one_panel():
    data = figures.figure_1(Surface(6), widths=np.linspace(0, 1.5, 7))
    assert [len(ax.lines) for ax in figures.draw_figure_1(data).axes] == [14, 6, 6]


def test_own_lines_are_the_ones_drawn():
    data = figures.figure_2(Surface(6))
    halved = data.with_lines([cut.exact / 2 for cut in data.cuts])
    for ax, cut in zip(figures.draw_figure_2(halved).axes, data.cuts, strict=True):
        top = ax.lines[-2].get_ydata().max()
        assert top == pytest.approx(to_db(cut.exact.max()) - 3.0103)
    with pytest.raises(ValueError, match="exact must have 721 rows"):
        data.with_lines([cut.exact.T for cut in data.cuts])


@pytest.mark.parametrize(
    ("call", "surface", "options"),
    [
        (require_affordable, Surface(4096), {}),
        (require_affordable, Surface(100, 1000), {}),
        (require_affordable, Surface(200), {"samples": 10**7}),
        (figures.figure_1, Surface(2000, 1000), {}),
        (figures.figure_1, PAPER, {"widths": [0.1] * 20_000}),
        (figures.figure_2, Surface(4096), {}),
        (figures.figure_2, PAPER, {"linear_modes": (10**6, 1)}),
        (figures.figure_3, Surface(4096), {"samples": 1}),
        (figures.figure_3, Surface(4096), {"method": "exact"}),
        (figures.figure_3, PAPER, {"samples": 10**8}),
        (figures.figure_3, PAPER, {"counts": [4000] * 100}),
    ],
)
def test_a_hopeless_figure_is_refused(call, surface, options):
    with pytest.raises(ValueError, match="minutes, but the limit is 5: use"):
        call(surface, **options)


def test_the_command_refuses_4096_cells_before_any_work(tmp_path, monkeypatch, capsys):
    def work(*_, **__):
        pytest.fail("the command began to compute")

    monkeypatch.setattr(tradeoff, "linear_codebook", work)
    monkeypatch.setattr(figures.beams, "beam_cut", work)
    assert main(["figures", "--cells", "4096", "-o", str(tmp_path / "out")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "4096 x 4096 cells" in line and "fewer cells" in line
    assert not any(tmp_path.iterdir())


def test_the_doubled_surface_of_panel_c_is_named_when_it_is_too_large():
    with pytest.raises(ValueError, match="Fig. 1c, at 2 times .* 8,192"):
        figures.figure_1(Surface(4096))


@given(st.integers(1, 256), st.integers(1, 256), st.floats(0.01, 2))
def test_every_practical_surface_is_affordable(q_x, q_y, spacing):
    assert require_affordable(Surface((q_x, q_y), spacing)) is None


@pytest.mark.parametrize("method", ["monte_carlo", "exact"])
def test_figure_3_in_a_region_knows_only_the_nulls_inside_it(method):
    # Two ramps on 8 cells share a null at A_x = 0.25, and one ramp has it too.
    surface, options = Surface((8, 1)), {"counts": [1, 2], "method": method}
    clear, holed = (
        irslib.Region(irslib.Sector(0, 0), irslib.Sector((-5, edge), 0))
        for edge in (10, 20)
    )
    assert figures.figure_3(surface, region=holed, **options).curves["linear"][2].all()
    data = figures.figure_3(surface, region=clear, **options)
    users = Direction.from_degrees(np.linspace(-5, 10, 4001))
    g = brute_force(irslib.linear_codebook(surface, 1), Direction(0), users)
    expected = 1 / np.mean(surface.peak_response**2 / abs(g) ** 2)
    assert data.curves["linear"].true_efficiency == pytest.approx(expected, rel=0.01)
    assert data.curves["ideal"].efficiency[0] > 0.9
    assert (
        "region's ideal" in figures.draw_figure_3(data).legends[0].texts[0].get_text()
    )


def test_the_data_of_figures_print_in_db():
    sizes, fine = np.array([1, 4]), np.array([False, False])
    data = figures.Tradeoff(
        {
            "dft": tradeoff.Curve(sizes[1:], np.array([0.5]), fine[1:]),
            "linear": tradeoff.Curve(sizes, np.array([1e-9, 0.1]), sizes == 1),
        }
    )
    assert repr(data).splitlines() == [
        " modes  dft (dB)  linear (dB)",
        "     1                   -inf",
        "     4     -3.01       -10.00",
    ]
    lines = repr(figures.figure_1(PAPER)).splitlines()
    assert len(lines) == 10
    assert lines[0].startswith("a) <Cut Δβ = 0: peak 62.0 dB at 0.0°, median ")


def test_the_panel_of_modes_shows_the_loss_of_real_cells():
    ideal = irslib.quantize(random_codebook(Surface(4), 2), 1)
    lossless, lossy = (irslib.with_states(ideal, [a, -a]) for a in (1, 0.3))
    pictures = [
        bytes(widgets.mode_panel(c).picture.value) for c in (ideal, lossless, lossy)
    ]
    assert pictures[0] == pictures[1] != pictures[2]


@pytest.mark.parametrize("name", [n for n in vars(widgets) if n.endswith("_panel")])
def test_a_panel_names_a_wrong_argument(name):
    with pytest.raises(TypeError, match="(surface|codebook) must be an irslib"):
        getattr(widgets, name)(20)


def test_a_region_in_the_place_of_the_axes_is_named():
    region = irslib.Region(irslib.Sector(0, 0), irslib.Sector((-30, 30), 0))
    with pytest.raises(TypeError, match="ax must be Matplotlib axes or None, got"):
        figures.plot_coverage(irslib.dft_codebook(Surface(4)), region)
