"""Imports flow one way, as docs/architecture.md says."""

import ast
from pathlib import Path

import pytest

import staymap

PACKAGE = Path(staymap.__file__).parent
ORDER = [
    *("_arrays", "_defaults", "_errors", "_palette", "_kernel", "_units"),
    *("_projection", "_sketch", "_track", "_outages"),
    *("_read", "_write", "_geometry", "_scene", "_shapes", "_terms", "_history", "_progress"),
    *("_queries", "_searches", "_explanation", "_maps", "_stays", "_cluster", "_find"),
    *("_report", "plot", "simulate", "__init__", "_cli", "__main__"),
]


def imports_of(node):
    """Yield the parts of the package that are imported at run time, within functions too."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.ImportFrom) and node.module.startswith("staymap"):
        yield from node.module.split(".")[1:2] or [alias.name for alias in node.names]
    for child in ast.iter_child_nodes(node):
        yield from imports_of(child)


@pytest.mark.parametrize(
    "part", sorted({path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")})
)
def test_a_part_imports_only_those_before_it(part):
    allowed = ORDER[: ORDER.index(part.removesuffix(".py")) + 1]
    for path in [PACKAGE / part] if part.endswith(".py") else (PACKAGE / part).rglob("*.py"):
        assert set(imports_of(ast.parse(path.read_text(encoding="utf-8")))) <= set(allowed), path
