"""The rows of a MySQL database, whether they came from a dump or from a server."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from wirework.errors import WireworkError

Values = tuple[str | None, ...]


@dataclass
class SqlTable:
    """Names are in lower case, and values are text or None."""

    place: str
    defaults: dict[str, str | None] = field(default_factory=dict)
    """The declared columns in order, each with what an INSERT that leaves it out means."""
    batches: list[tuple[Sequence[str], list[Values]]] = field(default_factory=list)
    """Rows, under the columns that they were given for."""

    def select(self, required: Sequence[str], optional: Mapping[str, str | None]) -> Iterator[Values]:
        """These two or more columns of every row. An optional one comes with its value if it is absent."""
        wanted = [name.lower() for name in (*required, *optional)]
        absent = {name.lower(): value for name, value in optional.items()} | self.defaults
        for columns, rows in self.batches:
            lacking = [name for name in wanted if name not in columns]
            if unknown := [
                name for name in required if name.lower() in lacking and name.lower() not in absent
            ]:
                raise WireworkError(f"{self.place} has no column {unknown[0]}. Is this an Elegance database?")
            pick = itemgetter(*map([*columns, *lacking].index, wanted))
            filler = tuple(absent[name] for name in lacking)
            yield from (pick(row + filler) for row in rows)


@dataclass
class SqlDatabase:
    place: str
    tables: dict[str, SqlTable] = field(default_factory=dict)
    other_tables: list[str] = field(default_factory=list)
    """Those with rows that were not asked for."""
    ignored: list[str] = field(default_factory=list)
    """Statements that might have changed the rows if they had been run."""
