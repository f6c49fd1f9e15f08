"""Which column of a calibration table is the true signal, and which the measured one."""

import re
from collections.abc import Sequence

# How strongly a word in a heading says true (above zero) or measured (below).
_LEANING = {
    **dict.fromkeys(["true", "truth", "actual", "known", "real", "linear", "ideal", "input", "expected"], 2),
    **dict.fromkeys(["measured", "measurement", "observed", "recorded", "reading", "readout", "raw"], -2),
    **dict.fromkeys(["output", "response", "saturated", "apparent"], -2),
    **dict.fromkeys(["synapse", "count", "puncta", "weight", "total", "x"], 1),
    **dict.fromkeys(["signal", "brightness", "fluorescence", "intensity", "y"], -1),
}
_SPREADS = {"sd", "std", "se", "sem", "error", "err", "variance", "n"}
HEADING_REMEDY = "Head one column true and the other measured."


def find_columns(headings: Sequence[str]) -> tuple[int, int] | None:
    """Which columns hold the true and the measured signal, if the headings leave no doubt."""
    words = {column: _words(heading) for column, heading in enumerate(headings) if heading}
    leaning = {column: _leaning(found) for column, found in words.items() if not found & _SPREADS}
    if len(leaning) < 2:
        return None
    true, measured = max(leaning, key=leaning.__getitem__), min(leaning, key=leaning.__getitem__)
    scores, high, low = list(leaning.values()), leaning[true], leaning[measured]
    # Of just two columns, one clear heading settles the other.
    by_elimination = len(leaning) == 2 and (high == 2) != (low == -2)
    alone = scores.count(high) == scores.count(low) == 1
    return (true, measured) if alone and (high > 0 > low or by_elimination) else None


def _words(heading: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower().replace("read-out", "readout")
    return {form for word in re.findall(r"[a-z]+", spaced) for form in (word, word.removesuffix("s"))}


def _leaning(words: set[str]) -> int:
    found = {_LEANING[word] for word in words if word in _LEANING}
    return sum({score for score in found if abs(score) == 2} or found)
