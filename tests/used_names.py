"""Which names of irslib a piece of code uses, each by its dotted path."""

import ast
import inspect
import pkgutil


def imported(tree):
    """The dotted path of each name that the code imports from irslib."""
    paths = {"irslib": "irslib"}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("irslib"):
            for alias in node.names:
                paths[alias.asname or alias.name] = f"{node.module}.{alias.name}"
    return paths


def path_of(node, paths):
    """The path of a name, or of an attribute of a module or a class. Else None."""
    if isinstance(node, ast.Name):
        return paths.get(node.id)
    if isinstance(node, ast.Attribute) and (owner := path_of(node.value, paths)):
        target = pkgutil.resolve_name(owner)
        if inspect.ismodule(target) or inspect.isclass(target):
            return f"{owner}.{node.attr}"
    return None


def used_names(code):
    tree = ast.parse(code)
    paths = imported(tree)
    return {*paths.values(), *(path_of(node, paths) for node in ast.walk(tree))} - {
        None
    }


def calls(code):
    tree = ast.parse(code)
    paths = imported(tree)
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and (path := path_of(node.func, paths)):
            yield path, node
