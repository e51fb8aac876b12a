"""`recommend` and `scorecard` report what their codebooks really score."""

import json
import re

import numpy as np
import pytest
import threadpoolctl
from hypothesis import given, strategies as st
from matplotlib.figure import Figure

import irslib
from irslib import Codebook, Region, Sector, Surface, to_db
from irslib.cli import commands
from irslib.figures import maps
from irslib.optimize import recommendation
from irslib.reports.site import states_of
from tests.support import blas_threads, exact_db

QUICK = 0.05
SECTOR = Region(Sector(-30, 10), Sector((-60, 60), (-30, 0)))
STATES = np.array([0.9, 0.6 * np.exp(2j * np.pi / 3)])
DATA_SHEET = "--states -0.915@0 -4.437@120"


def summed_db(surface, weights):
    """The average and the worst case over `SECTOR`, by the plain sum at its users."""
    a = irslib.direction_sum(*SECTOR.sample(20_000, seed=1))
    x, y = (
        np.exp(2j * np.pi * d * np.outer(sums, np.arange(q)))
        for sums, d, q in zip(a, surface.spacing, surface.cells, strict=True)
    )
    field = np.einsum("mij,ui,uj->um", weights, x, y, optimize=True)
    gamma = np.abs(field / surface.cell_count).max(axis=1) ** 2
    return to_db([1 / np.mean(1 / gamma), gamma.min()])


def on_real_cells(codebook):
    return STATES[np.rint(codebook.phases / np.pi).astype(int) % 2]


@pytest.mark.parametrize(
    ("pilots", "modes"),
    [(2, 1), (15, 7), pytest.param(10**6, 96, marks=pytest.mark.slow)],
)
def test_the_budget_is_spent_up_to_two_modes_a_beamwidth(pilots, modes):
    design = irslib.recommend(
        Surface((8, 3)), pilots=pilots, pilots_per_mode=2, bits=2, effort=QUICK
    )
    assert design.pilots == 2 * len(design.codebook) == 2 * modes
    assert design.codebook.modes[0] >= design.codebook.modes[1]
    for codebook in design.codebook, design.baseline:
        np.testing.assert_allclose(np.exp(4j * codebook.phases), 1, atol=1e-9)


def test_a_poor_search_is_reported_as_poor(monkeypatch):
    poor = irslib.quadratic_codebook(Surface(8), (1, 1))
    monkeypatch.setattr(recommendation, "optimized_codebook", lambda *_, **__: poor)
    design = irslib.recommend(Surface(8), pilots=9)
    ours, paper = (design.scores[n]["average"] for n in ("optimized", "quadratic"))
    assert design.codebook is poor and design.pilots == 1 and ours < paper / 2


@pytest.mark.parametrize("objective", ["average", "worst_case"])
def test_each_design_is_tuned_and_scored_for_the_region(objective):
    surface, goal = Surface(8), {"objective": objective, "region": SECTOR}
    design = irslib.recommend(surface, pilots=5, effort=QUICK, **goal)
    widths = np.arange(0, 2.4, 0.1 if objective == "average" else 0.05)
    fits = [irslib.fitted_codebook(surface, 5, widen=w, **goal) for w in widths]
    designs = {
        "optimized": design.codebook,
        "twisted": irslib.twisted_codebook(surface, 5, **goal),
        "fitted": max(fits, key=lambda fit: irslib.optimize.score(fit, **goal)),
        "quadratic": design.baseline,
    }
    assert design.scores.keys() == designs.keys()
    for name, codebook in designs.items():
        average, worst = summed_db(surface, np.exp(1j * codebook.phases))
        assert to_db(design.scores[name]["average"]) == pytest.approx(average, abs=0.1)
        assert worst - 1 < to_db(design.scores[name]["worst_case"]) <= worst + 0.01
    ours, *rivals = (design.scores[name][objective] for name in designs)
    assert ours > 1.01 * max(rivals)
    assert len(str(design).splitlines()) == 5


def test_both_tables_give_the_paper_its_best_split():
    board, states = irslib.physical_surface(16, (20, 13), 5.5), [0.55, 0.58j]
    splits = {(x, 16 // x) for x in range(1, 17)} - {(x, 1) for x in range(9, 16)}
    best = max(
        exact_db(irslib.with_states(irslib.quadratic_codebook(board, split), states))
        for split in splits
    )
    goal = recommendation.Goal.checked(board, "average", states=states)
    baseline = recommendation.Request.checked(goal, 16, 1, QUICK).baseline
    row = irslib.scorecard(baseline, samples=10).rows["quadratic"]
    assert (exact_db(baseline), to_db(row.average)) == pytest.approx((best, best))


@pytest.mark.parametrize("users", [Sector((-60, 60), 0), Sector(0, (-60, 60))])
def test_the_best_split_follows_the_users(users):
    surface, region = Surface(8), Region(Sector(0, 0), users)
    mine = irslib.linear_codebook(surface, (7, 1))
    rows = irslib.scorecard(mine, region, samples=10).rows
    m_x, m_y = rows["quadratic"].codebook.modes
    assert (m_x > m_y) == (users.vertical_deg == 0)


def test_the_fitted_rival_gets_its_best_width():
    mine = irslib.quadratic_codebook(Surface(12), 6)
    row = irslib.scorecard(mine, SECTOR, samples=10).rows["fitted"]
    fits = (
        irslib.fitted_codebook(Surface(12), 6, SECTOR, widen=w)
        for w in np.arange(21) / 10
    )
    each = [irslib.average_efficiency(x, method="exact", region=SECTOR) for x in fits]
    assert row.average == pytest.approx(max(each)) and max(each) > 1.05 * min(each)


def test_on_two_states_the_twist_allows_for_its_twin_lobes():
    surface = Surface(12)
    mine = irslib.with_states(irslib.quadratic_codebook(surface, 4), [1, -1])
    row = irslib.scorecard(mine, samples=10).rows["twisted"]
    rounded = irslib.quantize(irslib.twisted_codebook(surface, 4), 1)
    tuned = irslib.twisted_codebook(surface, 4, bits=1)
    assert to_db(row.average) == pytest.approx(exact_db(tuned), abs=0.01)
    assert to_db(row.average) > exact_db(rounded) + 0.2


def test_the_closest_rival_is_the_best_with_no_more_modes():
    card = irslib.scorecard(irslib.quadratic_codebook(Surface(8), 9), samples=10)
    assert card.closest_rival == "twisted"
    assert card.rows["DFT"].average > card.rows["twisted"].average
    assert [name for name, row in card.rows.items() if len(row.codebook) > 9] == ["DFT"]
    twist = irslib.twisted_codebook(Surface(8), 9)
    assert to_db(card.rows["twisted"].average) == pytest.approx(exact_db(twist))


def test_the_map_shows_the_closest_rival(run, monkeypatch):
    shown = {}
    monkeypatch.setattr(maps, "draw_maps", lambda x, _: shown.update(x) or Figure())
    irslib.save_codebook(irslib.quadratic_codebook(Surface(8), 9), "c.npz")
    assert run("score c.npz --map m.png")[0] == 0
    assert list(shown) == ["yours", "twisted"]


def test_the_outages_and_the_ideal_are_those_of_the_region():
    surface = Surface(8)
    mine = irslib.fitted_codebook(surface, 4, SECTOR)
    card = irslib.scorecard(mine, SECTOR, samples=2000)
    assert card.yours.worst_case <= card.yours.quantile(1)
    assert irslib.ideal_efficiency(surface, 4) < card.yours.average < card.ideal


def test_a_codebook_is_not_its_own_rival_and_an_equal_size_is_fair():
    full = irslib.scorecard(irslib.quadratic_codebook(Surface(4), 16), samples=10)
    assert len(full.rows[full.closest_rival].codebook) == 16
    lavish = irslib.optimized_codebook(Surface(6), 3, effort=QUICK)
    card = irslib.scorecard(lavish, samples=10)
    assert card.yours.average > card.rows[card.closest_rival].average


@pytest.mark.parametrize("bits", [1, 2])
def test_rounded_rivals_keep_to_the_codebooks_levels(bits):
    mine = irslib.quantize(irslib.quadratic_codebook(Surface(6), 4), bits)
    turned = Codebook.from_phases(mine.surface, mine.phases + 0.3)
    rows = irslib.scorecard(turned, samples=10).rows
    for name in "quadratic", "twisted":
        phases = rows[f"{name}, {bits}-bit"].codebook.phases
        np.testing.assert_allclose(np.exp(1j * 2**bits * phases), 1, atol=1e-9)


@pytest.mark.slow
def test_a_large_surface_still_meets_the_twist():
    card = irslib.scorecard(irslib.quadratic_codebook(Surface(72), 900), samples=10)
    assert card.closest_rival == "twisted" and card.rows["twisted"].average < card.ideal
    assert irslib.scorecard(card.rows["twisted"].codebook, samples=10).yours.average


@given(
    st.lists(
        st.tuples(st.floats(-60, 0), st.floats(-360, 360)), min_size=2, max_size=5
    ),
    st.sampled_from(["{}@{}", "{} dB @ {}°", "{}dB∠{}deg,"]),
)
def test_states_are_read_as_a_data_sheet_gives_them(sheet, form):
    read = states_of(" ".join(form.format(*state) for state in sheet))
    levels, degrees = np.transpose(sheet)
    np.testing.assert_allclose(to_db(np.abs(read) ** 2), levels, atol=1e-9)
    turns = np.angle(read * np.exp(-1j * np.deg2rad(degrees)))
    np.testing.assert_allclose(turns, 0, atol=1e-9)


def test_a_data_sheet_reaches_the_search_and_every_rival(run, monkeypatch):
    asked, search = {}, recommendation.optimized_codebook

    def watched(*arguments, **options):
        asked.update(options)
        return search(*arguments, **options)

    monkeypatch.setattr(recommendation, "optimized_codebook", watched)
    site = "--station -30 10 --users -60:60 -30:0"
    status, out, err = run(
        "codebook --frequency-ghz 30 --cells 6 --pitch-mm 5 --pilots 4 "
        f"--effort {QUICK} {site} {DATA_SHEET} -o c.npz"
    )
    assert status == 0 and "give --states again" in out and "warning" not in err
    np.testing.assert_allclose(asked["states"], STATES, atol=1e-4)
    saved = irslib.load_codebook("c.npz")
    average = summed_db(saved.surface, on_real_cells(saved))[0]
    printed = dict(re.findall(r"(\w+): average (\S+)", out))
    assert float(printed["optimized"]) == pytest.approx(average, abs=0.1)
    assert max(map(float, printed.values())) == float(printed["optimized"])

    result = json.loads(run(f"score c.npz {site} {DATA_SHEET} --json")[1])
    assert result["average_db"] == pytest.approx(average, abs=0.1)
    assert result["states"][1] == {"db": -4.437, "degrees": 120}
    card = irslib.scorecard(irslib.with_states(saved, STATES), SECTOR, samples=10)
    for name, rival in result["rivals"].items():
        weights = on_real_cells(card.rows[name].codebook)
        expected = summed_db(saved.surface, weights)[0]
        if name != "linear":  # whose nulls no sample resolves
            assert rival["average_db"] == pytest.approx(expected, abs=0.15), name


def test_a_files_state_numbers_name_the_states_that_are_given(run):
    numbers = np.random.default_rng(0).integers(0, 3, (4, 3, 3))
    np.save("k.npy", numbers)
    line = 'score k.npy --layout "m x y" --spacing 0.5 --values states --bits 2 --json'
    line += " --station -30 10 --users -60:60 -30:0 --states 0@0 -3@250"
    assert "list them all" in run(line)[2]
    states = 10 ** (np.array([0, -3, -1]) / 20) * np.exp(1j * np.deg2rad([0, 250, 100]))
    result = json.loads(run(f"{line} -1@100")[1])
    expected = summed_db(Surface(3), states[numbers])[0]
    assert result["average_db"] == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    "options",
    [
        "--cells 513 --pitch-mm 5 --pilots 4",
        "--cells 512 --pitch-mm 5 --pilots 600",
        "--cells 400 --pitch-mm 50 --pilots 4 --users -60:60 -30:0",
        "--cells 400 --pitch-mm 500 --pilots 4 --bandwidth-mhz 3e4",
        "--cells 512 --pitch-mm 5 --pilots 400 -o c.csv",
    ],
)
def test_a_limit_is_met_before_the_search(run, monkeypatch, options):
    monkeypatch.delattr(commands.Request, "search")
    status, out, err = run(f"codebook --frequency-ghz 30 -o c.npz {options}")
    assert (status, out) == (1, "") and "the limit is" in err


def test_a_command_works_with_one_blas_thread(run, monkeypatch):
    seen = []
    for name in "OMP", "OPENBLAS", "MKL":
        monkeypatch.delenv(f"{name}_NUM_THREADS", raising=False)
    monkeypatch.setattr(
        commands.Request, "compare", lambda *_: seen.append(blas_threads())
    )
    line = "codebook --frequency-ghz 30 --cells 2 --pitch-mm 5 --pilots 1 -o"
    run(f"{line} first.npz")  # loads SciPy's BLAS, which is a second one
    with threadpoolctl.threadpool_limits(2, "blas"):
        run(f"{line} second.npz")
        assert seen[-1] == 1 and blas_threads() == 2
