"""Public names that load on first use, so that importing a package costs nothing.

A package imports them under `if TYPE_CHECKING:`, for editors and type checkers. The loader reads the
same lines, so the two cannot disagree.
"""

import ast
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path


def loader(package: str, file: str) -> Callable[[str], object]:
    """The `__getattr__` of the package with this `__name__` and `__file__`."""

    def load(name: str) -> object:
        if name not in (homes := _homes(file)):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return load


@cache
def _homes(file: str) -> dict[str, str]:
    blocks = (node for node in ast.parse(Path(file).read_bytes()).body if isinstance(node, ast.If))
    imports = (line for block in blocks for line in block.body if isinstance(line, ast.ImportFrom))
    return {name.name: str(line.module) for line in imports for name in line.names}
