"""The `summary.json` that every result folder has."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from wirework._version import __version__


def write_summary(
    folder: Path, results: Mapping[str, object], *, warnings: Sequence[str], settings: Mapping[str, object]
) -> None:
    """A command's own results, then the three keys that all have."""
    summary = {**results, "warnings": list(warnings), "settings": dict(settings), "version": __version__}
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")
