"""What Chapters 1 to 10 ask the reader to remember, away from the paper's surface."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import optimize, signal

import irslib
from irslib import Direction, Surface, to_db
from irslib._base.chapters import Chapter, source
from tests.notebooks.prose import says, stored_text
from tests.support import PAPER, exact_db, worst_db

sides = pytest.mark.parametrize("side", [12, 20, 31])
spacings = pytest.mark.parametrize("spacing", [0.25, 0.5, 0.7])


def beam(cells, spacing, product, a):
    """One row's efficiency at `a` beamwidths, for a mode whose L Δβ is `product`."""
    row = Surface((cells, 1), spacing)
    mode = irslib.quadratic_mode(row, width=(product / row.size[0], 0))
    return irslib.efficiency_at(mode, np.divide(a, row.size[0]))


def half_power_width(cells, spacing, product):
    middle = product * (cells - 1) / (2 * cells)
    half = beam(cells, spacing, product, middle) / 2
    return 2 * optimize.brentq(
        lambda a: beam(cells, spacing, product, middle + a) - half, 0, 1
    )


def one_period(surface):
    """A grid on which the mean of a mode's power is exact."""
    return [
        (np.arange(6 * cells) + 0.3) / (6 * length)
        for cells, length in zip(surface.cells, surface.size, strict=True)
    ]


def test_the_band_and_the_noise_of_the_street():
    link = irslib.LinkBudget()
    says("system_model", "or {:.1%} of the frequency", link.bandwidth_mhz / 28e3)
    thermal = to_db(1.380649e-23 * 290 * 100e6 * 1000)
    assert link.noise_dbm == pytest.approx(thermal + 7, abs=0.05)
    text = " ".join(stored_text("system_model").split())
    assert "hold −94 dBm" in text and "7 dB, to −87 dBm" in text


@sides
@spacings
def test_a_ramp_and_the_dft_codebook(side, spacing):
    assert beam(side, spacing, 0, 1) < 1e-20 < beam(side, spacing, 0, 0.999)
    says("dft_design", "That is {:.2f} of ours", half_power_width(side, spacing, 0))
    dft = irslib.dft_codebook(Surface((side, 9), spacing))
    assert 0 < worst_db(dft) - to_db(16 / np.pi**4) < 0.1


def test_the_half_power_beamwidth_in_degrees():
    half = np.arcsin(half_power_width(20, 0.5, 0) / 2 / PAPER.size[0])
    says("dft_design", "or {:.1f}° here", 2 * np.rad2deg(half))


@pytest.mark.parametrize("side", [12, 21, 32])
@spacings
def test_few_ramps_leave_side_lobes_and_divisors_leave_nulls(side, spacing):
    row = Surface((side, 1), spacing)
    first_side_lobe = to_db(beam(side, spacing, 0, np.linspace(1, 2, 101)).max())
    for count in range(1, side):
        worst = worst_db(irslib.linear_codebook(row, (count, 1)))
        if count <= side / 2:
            assert worst <= first_side_lobe
        if side % count == 0:
            assert worst == -np.inf
        elif count > side / 2:
            assert worst > -np.inf


def test_the_cell_to_paste_needs_no_irslib_and_draws_the_mode(tmp_path):
    cells = map(source, Chapter("quadratic_design").notebook()["cells"])
    (cell,) = (text for text in cells if "plt.show()" in text)
    alone = "import sys, matplotlib; sys.modules['irslib'] = None\n"
    alone += "matplotlib.use('agg')\n"
    save = "\nnp.save('beam', right.lines[0].get_xydata())"
    subprocess.run(
        [sys.executable, "-c", alone + cell + save], cwd=tmp_path, check=True
    )
    a, drawn = np.load(tmp_path / "beam.npy").T
    np.testing.assert_allclose(drawn, to_db(beam(20, 0.5, 4, 10 * a)).clip(-60))


@pytest.mark.parametrize(
    ("cells", "spacing", "product"), [(100, 0.5, 10), (400, 0.25, 25), (900, 0.7, 60)]
)
def test_a_wide_beam_has_its_plateau_and_its_seams(cells, spacing, product):
    inside = beam(cells, spacing, product, np.linspace(0.2, 0.8, 200) * product)
    assert to_db(inside.mean() * product) == pytest.approx(0, abs=0.5)
    seams = beam(cells, spacing, product, [0, product])
    assert to_db(seams * product) == pytest.approx(-6, abs=1.6)


@sides
@pytest.mark.parametrize("product", [0.5, 1, 2])
def test_a_slight_bend_leaves_one_narrow_hump(side, product):
    levels = to_db(beam(side, 0.5, product, np.linspace(-3, 5, 801)))
    assert len(signal.find_peaks(levels, height=levels.max() - 6)[0]) == 1
    assert half_power_width(side, 0.5, product) < 1.07 * half_power_width(side, 0.5, 0)


@pytest.mark.parametrize("width", [0.2, 0.4, 0.8])
def test_the_closed_form_improves_with_the_cells_in_the_active_zone(width):
    a = np.linspace(0, width, 101)
    for cells, spacing in (40, 0.5), (160, 0.5), (160, 0.125), (900, 0.25):
        mode = irslib.quadratic_mode(Surface((cells, 1), spacing), width=(width, 0))
        exact = irslib.response_at(mode, a)
        error = abs(irslib.closed_form_response_at(mode, a) - exact).max()
        zone = np.sqrt(cells * spacing / width) / spacing
        assert 0.6 < zone * error / abs(exact).max() < 1.1


@sides
@spacings
def test_the_chain_of_theorem_10_1(side, spacing):
    surface = Surface((side, 8), spacing)
    grid = one_period(surface)
    for design in irslib.linear_codebook, irslib.quadratic_codebook:
        codebook = design(surface, (3, 2))
        powers = abs(irslib.response_at(codebook, grid[0][:, None], grid[1])) ** 2
        powers /= surface.peak_response**2
        assert powers.mean(axis=(0, 1)) == pytest.approx(1 / surface.cell_count)
        gamma = irslib.efficiency_map(codebook, *grid)
        ideal = irslib.ideal_efficiency(surface, 6)
        assert gamma.min() < 1 / np.mean(1 / gamma) < gamma.mean() < ideal


@pytest.mark.parametrize(("modes", "spacing"), [(3, 0.25), (5, 0.5), (8, 0.7)])
def test_the_average_nears_the_ideal_and_the_worst_case_does_not(modes, spacing):
    gaps = []
    for ratio in 4, 16, 64:
        codebook = irslib.quadratic_codebook(Surface(modes * ratio, spacing), modes**2)
        gaps.append(
            -to_db(ratio**2) - np.array([exact_db(codebook), worst_db(codebook)])
        )
    average, worst = np.transpose(gaps)
    assert average[0] > average[1] > average[2] and average[2] < 1.2
    assert worst.min() > 12


def test_a_tree_of_24_pilots_without_noise():
    ends = (irslib.random_directions(40_000, seed=seed) for seed in (1, 2))
    a_x, a_y = irslib.direction_sum(*ends)
    gamma, users = 1.0, np.arange(40_000)
    for a in a_x, a_y:  # the best of four children is the best of two on each axis
        chosen = irslib.axis_efficiencies(irslib.quadratic_codebook(PAPER, 16), a)
        chosen = chosen.argmax(axis=1)
        for size in 64, 256:
            powers = irslib.axis_efficiencies(irslib.quadratic_codebook(PAPER, size), a)
            chosen = 2 * chosen + (
                powers[users, 2 * chosen + 1] > powers[users, 2 * chosen]
            )
        gamma = gamma * powers[users, chosen]
    says("ideal_tradeoff", "an average of {:.1f} dB", -to_db(np.mean(1 / gamma)))


def test_moving_the_station_changes_a_users_level_and_not_the_guarantee():
    codebook, user = irslib.quadratic_codebook(PAPER, 25), Direction.from_degrees(10)
    stations = Direction.from_degrees(np.linspace(-90, 90, 7201))
    levels = irslib.axis_efficiencies(codebook, stations.a_x + user.a_x).max(axis=1)
    says(
        "figure_1", "from {:.1f} dB to {:.1f} dB", *to_db([levels.max(), levels.min()])
    )
    for station in irslib.Sector(0, 0), irslib.Sector(-35, 10), irslib.Sector(60, -20):
        region = irslib.Region(station, irslib.Sector((-90, 90), (-90, 90)))
        worst = irslib.worst_case_efficiency(codebook, region=region)
        assert to_db(worst) == pytest.approx(worst_db(codebook), abs=0.02)


@spacings
@pytest.mark.parametrize("width", [0.1, 0.25, 0.5])
def test_twice_the_side_adds_6_to_7_db_over_the_patch(spacing, width):
    def level(cells):
        product = cells * spacing * width
        axis = beam(cells, spacing, product, np.linspace(0, product, 201)).mean()
        return to_db((cells**2 * axis) ** 2)

    least = int(np.ceil(1 / (spacing * width)))
    steps = [level(2 * cells) - level(cells) for cells in range(least, 81)]
    assert min(steps) > 6 and max(steps) < 7


@pytest.mark.parametrize("side", [12, 20, 32])
def test_the_three_codebooks_of_fig_2(side):
    surface = Surface(side)
    linear = irslib.linear_codebook(surface, (side // 2, side // 2))
    assert irslib.efficiency_at(linear, 2 / side, np.linspace(-1, 1, 99)).max() < 1e-20
    quadratic = irslib.quadratic_codebook(surface, (side // 4, side // 4))
    near = np.linspace(-0.25, 0.25, 201) * 2 / side  # a corner, in beamwidths
    corner = to_db(irslib.efficiency_map(quadratic, near, near).min())
    assert corner == pytest.approx(worst_db(quadratic), abs=0.1) and corner > -30


@pytest.mark.slow
@sides
def test_the_curves_of_fig_3(side):
    counts, surface = np.arange(2, side + 1), Surface(side)
    linear, quadratic = (
        np.array([exact_db(design(surface, (m, m))) for m in counts])
        for design in (irslib.linear_codebook, irslib.quadratic_codebook)
    )
    lead = quadratic - linear
    assert lead[counts <= side / 2].min() > 6.5
    assert abs(lead[counts >= 0.7 * side]).max() < 0.5
    widest = counts[np.argmax(to_db(counts**2) - quadratic)]
    assert side / widest == pytest.approx(2, abs=0.1)


@sides
def test_the_twist_is_flatter_with_no_more_overlap(side):
    surface = Surface(side)
    paper, twist = (
        irslib.efficiency_map(design(surface, 25), *one_period(surface))
        for design in (irslib.quadratic_codebook, irslib.twisted_codebook)
    )
    assert twist.mean() >= paper.mean()
    assert twist.mean() * np.mean(1 / twist) < paper.mean() * np.mean(1 / paper)
