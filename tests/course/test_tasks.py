"""Every coding task, on right answers, on the blank and on a slip."""

import ast
import re
from functools import partial, wraps
from importlib import import_module
from pkgutil import iter_modules

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special, stats

import irslib
from irslib._base.chapters import NAMES, Chapter, source, tags
from irslib.course import NotYet, check, tasks
from irslib.course.tasks import TASKS
from tests.course import answers
from tests.course.answers.formulas import RELEASED


def entries(package, table):
    return [
        entry
        for module in iter_modules(package.__path__)
        for entry in getattr(
            import_module(f"{package.__name__}.{module.name}"), table
        ).items()
    ]


ANSWERS = dict(entries(answers, "ANSWERS"))
CODE = {
    name: [c for c in Chapter(name).notebook()["cells"] if c["cell_type"] == "code"]
    for name in NAMES
}
HOMES = {
    re.search(r"check\((\w+)\)", source(cell))[1]: name
    for name, cells in CODE.items()
    for cell in cells
    if "check" in tags(cell)
}


def in_the_book(task, tag):
    """The task's cell, as a student would have typed it."""
    (code,) = (
        source(cell)
        for cell in CODE[HOMES[task]]
        if tag in tags(cell) and f"def {task}(" in source(cell)
    )
    return code.replace("@check.solution\n", "")


def function(task, code):
    """`code` run with the imports and functions of its chapter that it mentions."""
    namespace = {"np": np, "special": special, "irslib": irslib, "to_db": irslib.to_db}
    namespace["check"] = check
    cells = [c for c in CODE.get(HOMES.get(task), []) if "starter" not in tags(c)]
    nodes = [node for cell in cells for node in ast.parse(source(cell)).body]
    for node in reversed(nodes):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = {alias.asname or alias.name for alias in node.names}
        else:
            names = {node.name} - {task} if isinstance(node, ast.FunctionDef) else set()
        if names & set(re.findall(r"\w+", code)):
            code = f"{ast.unparse(node)}\n{code}"
    exec(code, namespace)
    return namespace[task]


def released(task, right="", wrong=""):
    assert right in RELEASED[task]
    return function(task, RELEASED[task].replace(right, wrong))


def test_each_task_has_one_name_a_home_and_answers():
    assert len(entries(tasks, "TASKS")) == len(TASKS)
    assert TASKS.keys() == ANSWERS.keys() == HOMES.keys() | RELEASED.keys()


@pytest.mark.parametrize("task", TASKS)
def test_differently_written_right_answers_pass(task, capsys):
    codes = {ANSWERS[task][0], RELEASED.get(task)} - {None}
    if task in HOMES:
        codes.add(in_the_book(task, "solution"))
    assert len({ast.dump(ast.parse(code)) for code in codes}) >= 2
    for code in codes:
        check(function(task, code))
        assert "is right" in capsys.readouterr().out


@pytest.mark.parametrize("task", TASKS)
def test_a_slip_gets_its_hint(task):
    right, wrong, hint = ANSWERS[task][1]
    code = RELEASED.get(task) or in_the_book(task, "solution")
    assert right in code
    with pytest.raises(NotYet, match=re.escape(hint)):
        check(function(task, code.replace(right, wrong)))


@pytest.mark.parametrize("task", HOMES)
def test_the_cases_expose_every_slip_that_has_a_hint(task):
    for mistake, _ in TASKS[task].mistakes:
        with pytest.raises(NotYet):
            check(wraps(function(task, in_the_book(task, "starter")))(partial(mistake)))


@pytest.mark.parametrize("task", HOMES)
def test_the_blank_fails(task):
    with pytest.raises(NotYet, match="still blank"):
        check(function(task, in_the_book(task, "starter")))


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("...", "✓ The book's solution is right"),
        ("np.quantile(gamma, probability, method='lower')", "✓ outage_level is right"),
        ("3", "gave 3, but should give"),
        ("gamma[...].mean()", "but should give"),
    ],
)
def test_running_a_solution_leaves_the_readers_answer(body, verdict, capsys):
    namespace = {"np": np, "check": check}
    exec(f"def outage_level(gamma, probability): return {body}", namespace)
    for _ in range(2):
        exec(
            "@check.solution\ndef outage_level(g, p): return np.quantile(g, p)",
            namespace,
        )
        try:
            check(namespace["outage_level"])
        except NotYet as error:
            print(error)
        assert verdict in capsys.readouterr().out


@pytest.mark.parametrize("light", ["299.792458", "299.8", "300"])
def test_any_usual_speed_of_light_passes(light, capsys):
    check(released("spacing_in_wavelengths", "299.792458", light))
    assert "is right" in capsys.readouterr().out


METHODS = """inverted_cdf averaged_inverted_cdf closest_observation hazen weibull linear
interpolated_inverted_cdf median_unbiased normal_unbiased lower higher midpoint nearest
"""


@pytest.mark.parametrize("method", [*METHODS.split(), "cunnane"])
def test_any_usual_quantile_passes(method, capsys):
    def outage_level(gamma, probability):
        if method == "cunnane":  # and in an array of one
            return stats.mstats.mquantiles(gamma, probability)
        return np.quantile(gamma, probability, method=method)

    check(outage_level)
    assert "is right" in capsys.readouterr().out


@given(st.integers(-9, 9))
def test_whole_turns_are_no_fault_and_half_turns_are(half_turns):
    answer = released("quadratic_phases", "return ", f"return {half_turns} * np.pi + ")
    if half_turns % 2:
        with pytest.raises(NotYet, match="count the cells"):
            check(answer)
    else:
        check(answer)


def test_whole_turns_are_a_fault_where_the_task_names_a_range():
    with pytest.raises(NotYet, match=r"gave -1.571 at \[5\].* 1 of 6. Wrap"):
        check(released("round_phases", " % 2**bits", ""))


@given(st.floats(1.1e-4, 10))
def test_a_message_shows_two_different_numbers(error):
    with pytest.raises(NotYet) as caught:
        check(released("soft_maximum", "return ", f"return {1 + error} * "))
    shown = re.search(r"gave (\S+), but should give (\S+)\. ", str(caught.value))
    assert float(shown[1]) > float(shown[2])


def test_a_function_that_prints_is_told_to_return_and_its_print_is_kept(capsys):
    def average_db(gamma):
        print("mine is", 3)

    with pytest.raises(NotYet, match="prints its result, but must return it"):
        check(average_db)
    assert capsys.readouterr().out == "mine is 3\n"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("pass", "lacks a return"),
        ("return '-17.0'", "should give numbers"),
        ("return {'x': 1}", "should give numbers"),
        ("return [1, [2, 3]]", "should give numbers"),
        ("return gamma", r"shape \(\), but has \(6,\)"),
        ("return np.nan", "gave nan"),
        ("return -np.inf", "gave -inf"),
        ("return 1 / 0", "raised ZeroDivisionError"),
        ("return 10 * np.log10(np.mean(1 / gamma))", "Only the sign"),
    ],
)
def test_each_kind_of_wrong_answer_is_named(body, message):
    with pytest.raises(NotYet, match=message):
        check(function("average_db", f"def average_db(gamma): {body}"))


@pytest.mark.parametrize(
    ("task", "result", "hint"),
    [
        ("crossover_level", "10 * np.log10(right)", "That is in dB"),
        ("crossover_level", "10 * np.log10(right**2)", "That is in dB"),
        ("crossover_level", "round(10 * np.log10(right), 1)", "as a linear power"),
        ("crossover_level", "right**2", "both axes"),
        ("outage_level", "10 * np.log10(right)", "That is in dB"),
        ("stretched_worst_db", "10 ** (right / 10)", "give it in dB"),
        ("average_db", "10 ** (right / 10)", "give it in dB"),
    ],
)
def test_an_answer_in_the_wrong_unit_is_told_so(task, result, hint):
    solution = function(task, RELEASED.get(task) or in_the_book(task, "solution"))

    @wraps(solution)
    def answer(*case):
        return eval(result, {"np": np, "right": solution(*case)})

    with pytest.raises(NotYet, match=hint):
        check(answer)


def test_a_result_or_an_unknown_function_is_refused():
    with pytest.raises(NotYet, match="the function itself"):
        check(-17.0)
    with pytest.raises(ValueError, match="did you mean 'average_db'"):
        check(np.average)
