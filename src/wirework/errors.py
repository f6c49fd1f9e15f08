"""What Wirework raises and warns on purpose."""

import os
import shlex
import sys
from importlib.util import find_spec

EXTRAS = {"dask": "dask[distributed]>=2024.8", "mysql": "pymysql>=1.1", "postgres": "psycopg[binary]>=3.2"}
"""What each extra of pyproject.toml installs."""


class WireworkError(ValueError):
    """Input was refused. The message names the place, what was found and the remedy."""


class WireworkWarning(UserWarning):
    """The work went on, but the result needs a second look."""


def missing_extra(extra: str, needed_by: str) -> WireworkError:
    """Names the extra's own package: Wirework is in no registry, and its source may be long gone."""
    python = sys.executable if os.name == "nt" else shlex.quote(sys.executable)
    install = f"{python} -m pip install" if find_spec("pip") else f"uv pip install --python {python}"
    return WireworkError(f'{needed_by} needs the extra {extra}. Install it with: {install} "{EXTRAS[extra]}"')
