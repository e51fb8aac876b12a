"""Optional dependencies, and the error that names the extra which provides them."""

from importlib.util import find_spec


class MissingExtraError(ImportError):
    """A feature needs packages that the core of irslib does not install."""


def require(extra: str, purpose: str, *modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise MissingExtraError(
            f"{purpose} needs the extra irslib[{extra}] ({', '.join(missing)} not "
            f'found). In a clone of the project, run: pip install ".[{extra}]"'
        )
