"""The claims in the words of Chapter 14, against its tables and on other surfaces."""

import numpy as np
import pytest
from scipy import optimize

import irslib
from irslib import to_db
from tests.notebooks.prose import says
from tests.notebooks.reader import run_all
from tests.notebooks.test_prose_rates import table

TRAINING = "beam_training"
GAINS = 1, 10, 200


def test_what_the_search_adds_to_the_rate():
    rate = table(TRAINING, "Net rate (bit/s/Hz)")
    ours, paper, linear = rate["searched"], rate["quadratic"], rate["linear"]
    assert linear[1] > 10 * rate["no surface"][1]
    assert ours[1] < rate["perfect alignment"][1] / 3
    assert 1.08 < ours[0] / paper[0] < 1.14 and 1.01 < ours[1] / paper[1] < 1.06
    assert linear[2] > max(ours[2], paper[2])
    assert rate["twist"][:2] == pytest.approx([ours[0], paper[1]], abs=0.06)
    assert linear[1] > linear[0] and ours[1] < ours[0]
    means = table(TRAINING, "Geometric mean")
    assert means["searched"] - means["quadratic"] == pytest.approx(
        [3, 1.5, 0.3], abs=0.3
    )
    assert round(means["searched"][2]) == -13


def test_the_race():
    race = table(TRAINING, "Modes (repeats)", labels=2)
    sweep, tree, plain = (
        np.array([race[f"{snr} dB {name}"][1:] for snr in (10, 20)]).T
        for name in ("tuned sweep", "tuned tree", "plain tree")
    )
    assert plain[1, 0] < sweep[1, 0] / 2 and plain[1, 1] < sweep[1, 1]
    assert abs(tree[1, 0] - sweep[1, 0]) < 0.1 and tree[1, 1] > sweep[1, 1] + 0.25
    assert tree[0, 1] < sweep[0, 1] and tree[0, 0] > 1.5 * tree[0, 1]
    says(TRAINING, "that is {:.0f} pilots in place of {}", plain[0, 0], 2 * 256)


def test_the_worked_numbers_of_training():
    assert 1.4 * 2e-3 / irslib.LinkBudget().wavelength_m == pytest.approx(
        0.25, abs=0.02
    )
    says(TRAINING, "weaker, or {:.0f} dB", to_db(256 / 4))

    def share(snr):
        """Of the pilots, by trying: when the best size has just this SNR."""

        def best(c):
            rate = lambda s: -(1 - s) * np.log2(c * s)  # noqa: E731
            return optimize.minimize_scalar(rate, bounds=(1e-3, 1)).x

        return best(optimize.brentq(lambda c: c * best(c) - snr, 2, 1e6))

    says(TRAINING, "{:.0%} at 10 dB and {:.0%} at 30 dB", share(10), share(1000))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spacing", "modes", "least", "most"), [(0.35, (4, 3), 10, 20), (0.25, 25, 35, 50)]
)
def test_on_a_denser_surface_the_search_gains_rate(spacing, modes, least, most):
    surface = irslib.Surface(20, spacing)
    designs = irslib.quadratic_codebook, irslib.optimized_codebook
    codebooks = [design(surface, modes) for design in designs]
    for paths in 1, 2:
        channels = irslib.random_channels(
            surface, 6000, transmit_antennas=2, paths=(paths,) * 3, seed=0
        )
        paper, ours = (
            irslib.sweep(irslib.sound(channels, codebook), snr_db=20).rates(1000).mean()
            for codebook in codebooks
        )
        assert least < 100 * (ours / paper - 1) < most
    says(TRAINING, "by {} to {}% with", least, most)


@pytest.fixture(scope="module", params=[(12, 3), (20, 5), (32, 6)], ids=str)
def chapter(request):
    """The chapter's variables, once it has run with these cells and modes per axis."""
    cells, modes = request.param
    setting = {"cells": cells, "modes": [modes] * 2, "trials": 3000, "effort": 0.05}
    return run_all(TRAINING, **setting).variables


@pytest.mark.slow
@pytest.mark.parametrize("gain", [1, 200])
def test_the_best_size_grows_with_the_block(chapter, gain):
    for snr_db in 10, 20:
        runs = [
            irslib.sweep(heard, snr_db=snr_db, pilot_gain=gain)
            for heard in chapter["rehearsed"].values()
        ]
        pilots = [
            max(runs, key=lambda run: run.net_rate(block).mean).pilots
            for block in (100, 1000, 10_000)
        ]
        assert pilots[0] < pilots[1] < pilots[2]


@pytest.mark.slow
def test_which_codebook_carries_most(chapter):
    rate = {key: rates.mean() for key, rates in chapter["by_gain"].items()}
    for gain in 1, 200:
        one, two = (
            rate["searched", paths, 20, gain] / rate["quadratic", paths, 20, gain]
            for paths in (1, 2)
        )
        assert 1.05 < one < 1.15 and 1 < two < 1.07
        for paths in 1, 2:
            assert rate["quadratic", paths, 20, gain] > rate["linear", paths, 20, gain]
    assert rate["linear", 2, 10, 1] > rate["quadratic", 2, 10, 1]
    assert rate["linear", 2, 10, 200] < rate["quadratic", 2, 10, 200]


@pytest.mark.slow
@pytest.mark.parametrize("gain", GAINS)
@pytest.mark.parametrize("snr_db", [10, 20])
def test_the_pilots_own_snr_decides_the_race(chapter, snr_db, gain):
    sweep, tree, plain = (
        chapter["race"](snr_db, gain)[name][1].rates(1000)
        for name in ("tuned sweep", "tuned tree", "plain tree")
    )
    clear = snr_db + to_db(gain) >= 30
    assert (plain.mean() > sweep.mean()) == clear
    lead = irslib.Estimate.of(tree - sweep)
    assert lead.mean > -lead.margin


@pytest.mark.slow
def test_short_blocks_favour_the_tree_and_long_ones_the_sweep(chapter):
    sweeps = chapter["sweeps"]["linear", 20] + chapter["sweeps"]["quadratic", 20]
    short, long = (max(run.net_rate(t).mean for run in sweeps) for t in (100, 10_000))
    faint, clear = (chapter["race"](20, gain)["plain tree"][1] for gain in (1, 200))
    assert faint.net_rate(100).mean > short and clear.net_rate(10_000).mean < long


@pytest.mark.slow
def test_figure_14_3_draws_the_rates_at_both_gains(chapter):
    ax = chapter["fig"].axes[1]
    names = [label.get_text() for label in chapter["fig"].axes[0].get_yticklabels()]
    bars = [line.get_xdata() for line in ax.lines if len(line.get_xdata()) == 2]
    drawn = dict(zip(names, bars, strict=True))
    size = len(chapter["quadratic"])
    heard = irslib.sound(chapter["channels"], chapter["quadratic"])
    for end, gain in enumerate((1, 200)):
        link = {"snr_db": 10, "pilot_gain": gain, "seed": 0}
        tree = irslib.hierarchical_search(chapter["levels"], **link)
        assert drawn["plain tree"][end] == pytest.approx(tree.rates(1000).mean())
        swept = irslib.sweep(heard, **link).rates(1000).mean()
        assert drawn[f"{size} quadratic"][end] == pytest.approx(swept)
