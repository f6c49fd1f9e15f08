"""Keep text in a CSV file from running as a spreadsheet formula, reversibly."""

import pyarrow as pa
import pyarrow.compute as pc

# Text that already starts with apostrophes gets one more, so that removing one always restores it.
_RISKY = r"'*\s*[=+\-@]"
_NUMBER = r"^[+\-]\d+(\.\d+)?$"


def defuse(texts: pa.Array) -> pa.Array:
    defused = pc.replace_substring_regex(texts, f"^({_RISKY})", r"'\1", max_replacements=1)
    return pc.if_else(pc.match_substring_regex(texts, _NUMBER), texts, defused)


def restore(texts: pa.Array) -> pa.Array:
    if not pc.any(pc.starts_with(texts, "'")).as_py():
        return texts
    return pc.replace_substring_regex(texts, f"^'({_RISKY})", r"\1", max_replacements=1)
