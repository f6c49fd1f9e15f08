"""Whether a matrix's own labels say that its rows are postsynaptic."""

import re
from collections.abc import Iterator

from wirework.formats.tables.table import Table

_PRE = r"pre(?:.?synaptic|syn)?|sources?|from|sending|senders?"
_POST = r"post(?:.?synaptic|syn)?|targets?|to|receiving|receivers?"
_SIDE = re.compile(rf"(?<![a-z])(?:(?P<pre>{_PRE})|{_POST})(?![a-z])")
_AXIS = re.compile(r"(?<![a-z])(?:(?P<rows>rows?|down)|col(?:umn)?s?|across)(?![a-z])|(?P<down>[↓⬇])|[⇨➡]")
_LABEL = re.compile(rf"\W*(?:{_PRE}|{_POST})[\W_]*(?:cells?|neurons?|partners?|ids?|root.?id)?\W*")


def is_side_label(text: str) -> bool:
    """Whether the text is only a word like "Pre" or "postsynaptic cell"."""
    return bool(_LABEL.fullmatch(text.casefold()))


def names_a_side(text: str) -> bool:
    return bool(_SIDE.search(text.casefold()))


def transposing_label(table: Table, name_column: int, row_label: str) -> str | None:
    """The label that says rows are postsynaptic, if one does. Labels that disagree are refused.

    `row_label` is a label under the corner, as pandas writes; the corner then speaks of the columns.
    """
    said = dict(_claims(table, name_column, row_label))
    if len(said) > 1:
        table.refuse(
            f"the label {said[True]!r} makes the rows presynaptic, but {said[False]!r} makes them "
            "postsynaptic. Remove one; the corner pre\\post means that rows are presynaptic."
        )
    return said.get(False)


def _claims(table: Table, name_column: int, row_label: str) -> Iterator[tuple[bool, str]]:
    """Whether the rows are presynaptic, by each label that says."""
    grid, corner = table.grid, table.headings[name_column]
    if (claim := _spelt_out(corner)) is not None:
        yield claim, corner
    elif names_a_side(corner):
        yield _starts_with_pre(corner) != bool(row_label), corner
    if row_label:
        yield _starts_with_pre(row_label), row_label
    for index in range(int((grid.rows < table.heading_row).sum())):
        texts = grid.row(index)
        if (claim := _spelt_out(title := " ".join(filter(None, texts)))) is not None:
            yield claim, title
            continue
        for column, text in enumerate(texts):
            if is_side_label(text):
                yield _starts_with_pre(text) == (column <= name_column and _heads_rows(corner, text)), text
    for column in range(name_column):
        for text in filter(is_side_label, grid.spell(grid.distinct(table.codes[:, column]))):
            yield _starts_with_pre(text), text


def _heads_rows(corner: str, label: str) -> bool:
    """A label over the row names speaks of them, unless the corner under it already does."""
    return not is_side_label(corner) or _starts_with_pre(corner) == _starts_with_pre(label)


def _starts_with_pre(text: str) -> bool:
    side = _SIDE.search(text.casefold())
    return bool(side and side["pre"])


def _spelt_out(text: str) -> bool | None:
    """From "rows are postsynaptic", "pre (columns) × post (rows)" or "pre → / post ↓"."""
    text = text.casefold()
    if "↓" in text:
        text = text.replace("→", "➡")
    axis = _AXIS.search(text)
    # "From" and "to" count only if no plainer word is there: a title may say "data from".
    sides = sorted(_SIDE.finditer(text), key=lambda side: side[0] in ("from", "to"))
    if not axis or not sides or (sides[0][0] in ("from", "to") and len(sides) < 2):
        return None
    return bool(sides[0]["pre"]) == bool(axis["rows"] or axis["down"])
