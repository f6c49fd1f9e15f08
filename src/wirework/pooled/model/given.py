"""Tables and names as a program passes them: arrays, lists or pandas objects."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from wirework.arrays import Floats, Mask
from wirework.connectome.names import first_repeat
from wirework.errors import WireworkError


def as_numbers(given: ArrayLike, table: str, dtype: type[np.floating]) -> Floats:
    try:
        with np.errstate(over="ignore"):
            values = np.ascontiguousarray(given, dtype)
    except (TypeError, ValueError) as error:
        raise WireworkError(f"{table} is not a table of numbers ({error}). Keep names out of it.") from error
    if table == "signal" and values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or not values.size:
        raise WireworkError(f"{table} has shape {values.shape}. Give a row for each trial, and some columns.")
    return values


def index_of(table: object) -> list[str] | None:
    return [str(name) for name in table.index] if hasattr(table, "iloc") and hasattr(table, "index") else None


def rows_like(pre: ArrayLike, given: ArrayLike, table: str, dtype: type[np.floating]) -> Floats:
    values, wanted, found = as_numbers(given, table, dtype), index_of(pre), index_of(given)
    if len(values) != np.shape(pre)[0]:
        raise WireworkError(
            f"{table} has {len(values)} rows and pre has {np.shape(pre)[0]}. Give one per trial."
        )
    if wanted is None or found is None or wanted == found:
        return values
    row = {name: number for number, name in enumerate(found)}
    if lacking := [name for name in wanted if name not in row]:
        raise WireworkError(f"{table} has no row for the trial {lacking[0]!r}. Give it the index of pre.")
    return values[[row[name] for name in wanted]]


def column_names(given: Sequence[str] | None, table: object, values: Floats, kind: str) -> tuple[str, ...]:
    return checked_names(getattr(table, "columns", None) if given is None else given, values.shape[1], kind)


def checked_names(given: Sequence[str] | None, count: int, kind: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{kind}{number}" for number in range(1, count + 1))
    names = tuple(str(name).strip() for name in given)
    if len(names) != count:
        raise WireworkError(f"There are {len(names)} {kind} names for {count} {kind}s. Give one name each.")
    if "" in names:
        raise WireworkError(f"The name of {kind} {names.index('') + 1} is empty. Give each {kind} a name.")
    if repeat := first_repeat(names):
        raise WireworkError(f"The {kind} name {names[repeat[1]]!r} is repeated. Give each {kind} its own.")
    return names


def require_valid(
    valid: Mask, values: Floats, table: str, trials: Sequence[str], columns: Sequence[str], remedy: str
) -> None:
    if not valid.all():
        row, column = np.argwhere(~valid)[0]
        place = f"{table}, trial {trials[row]!r}, column {columns[column]!r}"
        raise WireworkError(f"{place}: cannot use {values[row, column]:g}. {remedy}")
