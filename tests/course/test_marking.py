"""The marks and the feedback for answers that are right, partly right or wrong."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

from irslib.course import NotYet
from irslib.course.assignment import feedback, marking, questions, sites
from irslib.course.writing import notebook_text
from tests.course.solver import WORKING
from tests.course.students import marked_by
from tests.course.test_assignment import solved


@pytest.fixture(scope="module", params=[3, 4, 7])
def student(request):
    return solved(request.param, "example")


@pytest.fixture
def marks(student, monkeypatch, capsys):
    """The marks out of 12 that nbgrader would read from a call, and its feedback."""
    cells = questions.source_cells()
    for cell in cells:
        if "points" in cell["metadata"].get("nbgrader", {}):
            cell["metadata"]["nbgrader"]["points"] = 12

    def call(test, *answers):
        shown = []
        monkeypatch.setattr("sys.displayhook", shown.append)
        try:
            test(*answers)
        except NotYet as error:
            return 0, str(error)
        text = capsys.readouterr().out
        assert ("✓" in text) == (not shown)
        return (shown or [12])[0], text

    with marked_by(*student[:2]) as here:
        (here / "codebooks.ipynb").write_text(notebook_text(cells), "utf-8")
        monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
        shell = SimpleNamespace(starting_dir=here)
        monkeypatch.setattr("IPython.get_ipython", lambda: shell)
        yield call


@pytest.mark.parametrize(
    ("name", "slip", "earned", "hint"),
    [
        ("aim_deg", "aim_deg + [0.45, -0.45]", 12, "is right"),
        ("aim_deg", "aim_deg + [0.55, 0]", 6, "Your v is right"),
        ("aim_deg", "aim_deg + 0.55", 0, "base station's share and"),
        ("aim_deg", "aim_deg[::-1]", 6, "swapped"),
        ("aim_deg", "np.deg2rad(aim_deg)", 6, "radians"),
        ("aim_deg", "-aim_deg", 0, "mirror image"),
        ("sweep", "sweep * [1, 0.5]", 6, "Δβ is half"),
        ("sweep", "sweep * [1, 2]", 6, "Δβ is twice"),
        ("sweep", "sweep + [sweep[1] / 2, 0]", 6, "not its middle"),
        ("sweep", "sweep + [1 / d, 0]", 12, "is right"),
        ("sweep", "sweep + [0, 1 / d]", 6, "Your β is right"),
        ("sweep", "sweep + 0.009", 12, "is right"),
        ("sweep", "sweep + 0.012", 0, "starts at β"),
        ("user_a_x", "user_a_x + 0.0027 - 1 / d", 12, "is right"),
        ("user_a_x", "user_a_x + 0.0033", 0, "should be"),
        ("user_a_x", "m / (q * d)", 0, "strongest beam's centre"),
        ("user_a_x", "(m - side * offset) / (q * d)", 6, "other side"),
        ("user_a_x", "user_a_x - station[0]", 6, "add the base station's"),
        ("user_m", "user_m / np.sinc(offset)", 6, "You took γ as 1"),
        ("user_m", "user_m + 0.25", 12, "is right"),
        ("user_m", "user_m - 0.4", 0, "square of the distance"),
    ],
)
def test_a_slip_is_named_and_keeps_its_share(student, marks, name, slip, earned, hint):
    score, text = marks(marking.mark, name, eval(slip, student[2]))
    assert score == earned and hint in text


@pytest.mark.parametrize(
    ("name", "right", "wrong", "hint"),
    [
        ("aim_deg", "user[0] / np.cos(v)", "user[0]", "divide by cos v"),
        ("aim_deg", "v = np", "user += station; v = np", "base station's share first"),
        ("sweep", "(n[:-1] + 0.5)", "n[:-1]", "n + ½"),
        ("sweep", "-np.diff", "np.diff", "Both signs"),
        ("sweep", "[::-1]", "", "swapped"),
    ],
)
def test_a_slip_in_the_working_gives_the_result_that_its_hint_expects(
    name, right, wrong, hint
):
    given, answers, work = solved(3, "example")
    working = WORKING["aim-answer"] + WORKING["wide-answer"]
    exec(working.replace(right, wrong), work)
    (slip,) = (s for s in feedback.slips(name, given, answers) if hint in s.hint)
    assert work[name] == pytest.approx(slip.result, rel=1e-3, abs=1e-3)


def test_each_true_margin_earns_its_share(student, marks):
    beams, margins = student[2]["beams"], student[2]["margins_db"]
    assert marks(marking.mark_margins, beams, margins - 0.15)[0] == 12
    assert marks(marking.mark_margins, beams, margins - 0.25)[0] == 0
    assert marks(marking.mark_margins, beams, margins + (np.arange(12) < 5))[0] == 7
    score, text = marks(marking.mark_margins, beams, margins + 10)
    assert score == 6 and "Yours are the SNRs" in text


def test_a_poor_designs_margins_count_outside_its_nulls(student, marks):
    beam = student[2]["beams"][0]
    margins = student[2]["margins"](*beam)
    assert marks(marking.mark_margins, [beam] * 3, margins)[0] == 12
    assert marks(marking.mark_margins, [beam] * 3, margins - 1)[0] == sum(margins < -40)


@pytest.mark.parametrize("worst", [0.02, -0.02, -0.5, -0.99, -6])
def test_each_served_doorway_earns_its_share_and_no_other(student, marks, worst):
    work = student[2]

    def moved(shift):
        return np.array(work["beams"]) + [shift, 0]

    def margins(shift):  # by the student's own sum
        return np.max([work["margins"](*beam) for beam in moved(shift)], axis=0)

    far = next(s for s in np.arange(0, 0.3, 0.002) if margins(s).min() < worst)
    shift = brentq(lambda s: margins(s).min() - worst, 0, far)
    score, text = marks(marking.mark_design, moved(shift))
    assert score == np.sum(margins(shift) >= 0) and (score == 12) == (worst > 0)
    assert worst > 0 or f"{-worst:.2f} dB short" in text


def test_the_usual_slips_of_a_design_are_named(student, marks):
    starts, widths = np.transpose(student[2]["beams"])
    centred = np.column_stack([starts + widths / 2, widths])
    assert "not its middle" in marks(marking.mark_design, centred)[1]
    alone = np.column_stack([starts - student[2]["station"][0], widths])
    assert "base station's share" in marks(marking.mark_design, alone)[1]


def test_the_model_answer_and_the_table_of_levels_agree_with_the_sum():
    given, _, work = solved(7, "example")
    beams, a, d, q = np.array(work["beams"]), work["a"], work["d"], work["q"]
    groups = np.split(np.arange(12), [4, 7])

    def amplitude_db(beam, users, cells):
        n = np.arange(cells)
        turns = d * ((a[users, None] - beam[0]) * n - beam[1] * n**2 / (2 * cells))
        return 20 * np.log10(abs(np.exp(2j * np.pi * turns).sum(axis=1)) / q)

    model = " ".join(questions._MODEL_ANSWER.replace("−", "-").split())
    table = feedback.levels(given, beams).splitlines()[2:]
    assert f"{q} cells along $x$ and $L$ = {q * d:.1f}" in model
    changes = []
    for beam, users, line in zip(beams, groups, table, strict=True):
        found = amplitude_db(beam, users, q)
        changes.append(amplitude_db(beam, users, 2 * q) - found)
        predicted = 10 * np.log10(1 / (q * d * beam[1])) if beam[1] else 0
        expected = [beam[1], predicted, *np.sort(found)[[0, -1]]]
        expected += np.sort(changes[-1])[[0, -1]].tolist()
        printed = [float(word) for word in line.split() if word != "to"]
        assert printed == pytest.approx(expected, abs=0.051)
        span = f"{found.min():.1f} to {found.max():.1f} dB".replace("-0.0", "0.0")
        assert span in model and f"{predicted:.1f} dB" in model
        assert f"{np.ptp(np.take(given['doorways_deg'], users)):.0f}°" in model
        assert f"about {np.take(given['doorways_m'], users).mean():.0f} m" in model
    assert beams[:, 1].tolist() == [0.44, 0, 0.66]
    assert f"gain {changes[2].min():.1f} to {changes[2].max():.1f} dB" in model
    assert f"gains {changes[1].max():.1f} dB" in model
    assert f"loses {-changes[1].min():.1f} dB" in model


def test_the_keys_own_design_has_its_slack():
    given, answers = sites.draw(5, "ann")
    assert 1 <= sites.margins_db(given, np.array(answers["beams"])).min() < 2.1
