"""Each released module, function, class and flag: at its path, with its arguments."""

import importlib
import inspect
import pkgutil

import pytest

from irslib.cli.arguments import parser
from tests.support import DATA
from tools import signatures


def assert_still_callable(target, released):
    """Calls bind with all the `released` arguments, and with the required ones."""
    signature = inspect.signature(target)
    positional = [word.rstrip("=") for word in released if word[0] != "*"]
    assert list(signature.parameters)[: len(positional)] == positional
    for name in positional:
        assert signature.parameters[name].kind is not inspect.Parameter.KEYWORD_ONLY
    for words in released, [word for word in released if word[-1] != "="]:
        names = [word.strip("*=") for word in words]
        assert set(names) <= signature.parameters.keys()
        signature.bind(
            **{
                name: None
                for name in names
                if signature.parameters[name].kind
                not in (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
            }
        )


@pytest.mark.parametrize("record", [DATA / "signatures_v1.txt", signatures.RECORD])
def test_released_calls_keep_working(record):
    for line in record.read_text("utf-8").splitlines():
        name, *released = line.split()
        target = pkgutil.resolve_name(name)
        if released:
            print(line)
            assert_still_callable(target, released)


@pytest.mark.parametrize("name", (DATA / "modules.txt").read_text("utf-8").split())
def test_released_modules_import_and_hang_on_their_parents(name):
    assert importlib.import_module(name) is pkgutil.resolve_name(
        name.replace(".", ":", 1)
    )


def test_released_flags_keep_working():
    released = signatures.FLAGS.read_text("utf-8").splitlines()
    assert set(released) <= set(signatures.flags(parser()))


def test_every_documented_name_and_every_flag_is_on_record():
    missing = signatures.missing() + signatures.missing_flags()
    assert not missing, "run `python -m tools.signatures`"


@pytest.mark.parametrize(
    "changed",
    [
        lambda b, a=0, *, c=0: None,
        lambda a, b, *, c=0: None,
        lambda a, *, b=0, c=0: None,
        lambda a, b=0, *, d=0: None,
        lambda a, b=0, *, c=0, d: None,
    ],
    ids=["reordered", "now required", "now by keyword", "renamed", "a new required"],
)
def test_a_break_is_noticed(changed):
    assert_still_callable(lambda a, b=0, e=0, *, c=0, d=0: None, ["a", "b=", "*c="])
    with pytest.raises((AssertionError, TypeError)):
        assert_still_callable(changed, ["a", "b=", "*c="])
