"""The teaching page: the lab's answers, and its commands as they are printed."""

import re
import shlex
from pathlib import Path

import nbformat
import numpy as np
import pytest

import irslib
from irslib import Surface, linear_codebook, quadratic_codebook, to_db
from irslib.cli import main
from irslib.course import NotYet, check
from irslib.course.assignment import questions
from irslib.course.lab import lab_cells
from irslib.course.writing import notebook_text
from tests.course.test_tasks import function, in_the_book
from tests.notebooks.prose import page, says
from tests.support import PAPER

PAGE, GOAL = "teaching", -20


def solution(task):
    return function(task, in_the_book(task, "solution"))


def worst(design, modes):
    return to_db(irslib.worst_case_efficiency(design(PAPER, (modes, modes))))


def test_the_lab_runs_blank_and_with_the_books_functions_and_gives_nothing_away():
    cells = nbformat.reads(notebook_text(lab_cells()), 4).cells
    blank, solved = {}, {}
    for cell in cells:
        if cell.cell_type != "code":
            continue
        task = re.match(r"def (\w+)", cell.source)
        exec(in_the_book(task[1], "solution") if task else cell.source, solved)
        if "raises-exception" in cell.metadata.get("tags", []):
            with pytest.raises(NotYet, match="still blank"):
                exec(cell.source, blank)
        else:
            exec(cell.source, blank)
    text = "\n".join(cell.source for cell in cells)
    steps = re.findall(r"^## (.*) \((\d+) minutes\)", text, re.M)
    assert sum(int(minutes) for _, minutes in steps) == 180
    assert len(steps) == text.count("*Your prediction") == 6
    assert all(f"**{title}" in page(PAGE) for title, _ in steps)
    assert not re.search(r"Exercise|196|49|16 modes|\d\.\d dB|0\.7", text)


def test_the_labs_own_formulas_pass_its_checks_and_agree_with_its_example(capsys):
    """Typed from steps A and B, and from nothing else."""

    def crossover_level(cells, modes):
        angle = np.pi / (2 * modes)
        return (np.sin(cells * angle) / (cells * np.sin(angle))) ** 2

    def stretched_worst_db(cells, modes, stretch):
        a, m, n = np.ix_(np.linspace(0, 2, 4000), range(modes), range(cells))
        omega = -np.pi * (2 * stretch / modes / (2 * cells) * n**2 + 2 * m / modes * n)
        gamma = abs(np.exp(1j * (np.pi * a * n + omega)).mean(axis=2)) ** 2
        return to_db(gamma.max(axis=1).min() ** 2)

    check(crossover_level), check(stretched_worst_db)
    sources = [cell["source"] for cell in lab_cells() if cell["cell_type"] == "code"]
    exec(sources[0] + "\n" + next(s for s in sources if "worst_case_eff" in s), {})
    printed = float(capsys.readouterr().out.split()[-2])
    assert printed == pytest.approx(to_db(crossover_level(20, 20) ** 2), abs=0.01)


def test_step_a():
    level = {m: 2 * to_db(solution("crossover_level")(20, m)) for m in range(11, 21)}
    m = min(m for m in level if level[m] >= GOAL)
    assert level[m] == pytest.approx(worst(linear_codebook, m), abs=0.01)
    assert max(worst(linear_codebook, few) for few in range(1, 11)) < GOAL
    text = "{0} × {0} = {1} modes, with {2:.1f} dB. With {3} × {3} it is {4:.1f} dB"
    says(PAGE, text, m, m * m, level[m], m - 1, level[m - 1])


def test_steps_b_and_c():
    stretched = solution("stretched_worst_db")
    level = {m: stretched(20, m, 1) for m in range(1, 21)}
    m = min(m for m in level if level[m] >= GOAL)
    assert level[m] == pytest.approx(worst(quadratic_codebook, m), abs=0.05)
    says(PAGE, "{0} × {0} = {1} modes, with {2:.1f} dB:", m, m * m, level[m])
    estimate = min(m for m in level if 2 * (to_db(m / 20) - 6) >= GOAL)
    says(PAGE, "from the plateau gives {0} × {0}", estimate)
    again = [more for more in level if more > m and level[more] < GOAL]
    says(PAGE, "with " + "{}, " * (len(again) - 2) + "{} and {} modes on each", *again)

    stretches = np.linspace(1, 2, 11)
    best = {m: max((stretched(20, m, s), s) for s in stretches) for m in range(1, 6)}
    m = min(m for m in best if best[m][0] >= GOAL)
    text = "{0} × {0} = {1} modes, with {2:.1f} dB at a stretch of {3:.1f}"
    says(PAGE, text, m, m * m, *best[m])
    says(PAGE, "With {0} × {0} the best is {1:.1f} dB", m - 1, best[m - 1][0])


@pytest.mark.slow
def test_step_d():
    def levels(m):
        codebook = linear_codebook(PAPER, (m, m))
        return to_db([irslib.average_efficiency(codebook, seed=s) for s in range(5)])

    nine = levels(9)
    with pytest.warns(UserWarning, match="exact") as caught:
        ten = levels(10)
    assert len(caught) == 5
    for level in nine:
        says(PAGE, "every seed gives {:.1f} dB", level)
    says(PAGE, "they run from {:.0f} dB to {:.0f} dB", ten.min(), ten.max())


@pytest.mark.slow
@pytest.mark.parametrize("cells", [12, 24, 30])
def test_steps_e_and_f(cells):
    def average(design, m):
        return irslib.average_efficiency(design(Surface(cells), (m, m)), method="exact")

    linear = {m: average(linear_codebook, m) for m in range(1, cells + 1)}
    zeros = ", ".join(str(m) for m in linear if linear[m] == 0)
    behind = next(
        m for m in reversed(linear) if linear[m] < average(quadratic_codebook, m)
    )
    says(
        PAGE,
        "| {} | {:.1f} dB | {} | {} |",
        cells,
        to_db(25 / cells**2),
        zeros,
        behind + 1,
    )
    assert abs(behind + 1 - 0.7 * cells) < 1


def test_the_marks_add_up():
    assignment, project = (
        page(PAGE).split("## The assignment")[1].split("## The project")
    )
    marks = r"^\|[^|]*\| (\d+) \|"
    assert sum(map(int, re.findall(marks, project, re.M))) == 100
    text = "\n".join(cell["source"] for cell in questions.source_cells())
    asked = re.findall(r"^## .*\((\d+) marks\)", text, re.M)
    assert re.findall(marks, assignment, re.M) == asked


@pytest.mark.slow
def test_the_irslib_commands_run_as_printed(tmp_path, monkeypatch):
    """test_autograde.py runs those of nbgrader."""
    monkeypatch.chdir(tmp_path)
    Path("class.csv").write_text("first name,last name,id\nZoë,Li,007\n", "utf-8")
    for line in re.findall("^irslib (.*)", page(PAGE).replace("\\\n", ""), re.M):
        assert (
            main(shlex.split(line.replace("--pilots", "--effort 0.02 --pilots"))) == 0
        )
    files = re.findall(r"^\| `(\S+)` \|", page(PAGE).replace("/ID/", "/007/"), re.M)
    assert len(files) == 5 and all(Path("course", name).exists() for name in files)
    assert Path("handout/00_index.ipynb").exists() and Path("rival.npz").exists()
