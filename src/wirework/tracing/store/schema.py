"""The tables as they are now. A change here needs a migration, and docs/tracing/store.md."""

from typing import Any

from sqlalchemy import BigInteger, Column, Double, ForeignKey, Index, Integer, MetaData, Table, Text, text

metadata = MetaData()

# In SQLite, only a key declared as INTEGER is the row's own address; it has 64 bits too.
ID = BigInteger().with_variant(Integer(), "sqlite")
COUNTERS = "last_series", "last_section", "last_point", "last_contin", "last_block"


def _key(name: str = "id", *to: ForeignKey, kind: Any = ID) -> Column[Any]:
    return Column(name, kind, *to, primary_key=True, autoincrement=False)


def _required(name: str, kind: Any, *to: ForeignKey) -> Column[Any]:
    return Column(name, kind, *to, nullable=False)


Table("project", metadata, _key(), _required("revision", ID), *(_required(name, ID) for name in COUNTERS))
Table(
    "series",
    metadata,
    _key(),
    _required("name", Text),
    Column("pixel_size_nm", Double),
    Column("thickness_nm", Double),
    Column("pixel_height_nm", Double),
)
Table(
    "sections",
    metadata,
    _key(),
    _required("series", ID, ForeignKey("series.id")),
    _required("number", Integer),
    _required("name", Text),
    Column("image", Text),
    Column("width", Integer),
    Column("height", Integer),
    _required("remark", Text),
    _required("page", Integer),
    Column("image_base", Text),
    Column("fingerprint", Text),
    Column("alignment", Text),
    Index("sections_by_number", "number"),
)
Table(
    "contins",
    metadata,
    _key(),
    _required("kind", Text),
    Column("name", Text),
    Column("type", Text),
    Column("colour", Text),
    _required("remark", Text),
    _required("cell_key", Text),
    Index("contins_by_name", "cell_key"),
)
Table(
    "blocks",
    metadata,
    _key(),
    _required("contin", ID, ForeignKey("contins.id")),
    Index("blocks_by_contin", "contin"),
)
Table(
    "points",
    metadata,
    _key(),
    _required("section", ID, ForeignKey("sections.id")),
    _required("x", Double),
    _required("y", Double),
    _required("z_offset", Double),
    _required("block", ID, ForeignKey("blocks.id")),
    _required("kind", Text),
    _required("cell_body", Integer),
    _required("certain", Integer),
    _required("reviewed", Integer),
    Column("ending", Text),
    Column("size", Text),
    _required("remark", Text),
    Column("radius", Double),
    Column("swc_type", Integer),
    _required("author", Text),
    Column("created", Text),
    Index("points_by_place", "section", "x"),
    Index("points_by_block", "block"),
)
_CROSSES = text("crossing IS NOT NULL")
Table(
    "links",
    metadata,
    _key("a", ForeignKey("points.id")),
    _key("b", ForeignKey("points.id")),
    _required("remark", Text),
    Column("crossing", ID),
    Index("links_by_b", "b"),
    Index("links_by_crossing", "crossing", sqlite_where=_CROSSES, postgresql_where=_CROSSES),
    sqlite_with_rowid=False,
)
Table(
    "partners",
    metadata,
    _key("mark", ForeignKey("points.id")),
    _key("scorer", kind=Text),
    _key("place", kind=Integer),
    _required("point", ID),  # no foreign key: an imported synapse may name a point that is gone
    Index("partners_by_point", "point"),
    sqlite_with_rowid=False,
)
Table(
    "opinions",
    metadata,
    _key("mark", ForeignKey("points.id")),
    _key("scorer", kind=Text),
    Column("kind", Text),
    _required("certain", Integer),
    Column("size", Text),
    Column("created", Text),
)
Table(
    "history",
    metadata,
    _key("revision"),
    _required("author", Text),
    _required("time", Text),
    _required("action", Text),
    _required("summary", Text),
    Column("client_key", Text),
    Column("target", ID),
    _required("undone_at", ID),
    _required("points_added", Integer),
    _required("steps", Text),
    Index("history_by_author", "author", "revision"),
    Index("history_to_undo", "author", "action", "undone_at", "revision"),
    Index("history_by_key", "author", "client_key", unique=True),
)
Table("touches", metadata, _key("subject", kind=Text), _key("revision"), sqlite_with_rowid=False)
