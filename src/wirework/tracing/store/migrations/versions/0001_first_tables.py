"""The first tables. Like every migration, this is frozen: it must not follow schema.py."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_TYPES: dict[str, Any] = {
    "id": sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
    "int": sa.Integer(),
    "real": sa.Double(),
    "text": sa.Text(),
}


def _table(name: str, keys: int, columns: str, **options: Any) -> None:
    """The first `keys` columns are the key. A type ending in ? may be NULL, and >table refers to one."""
    made = []
    for place, column in enumerate(columns.split(", ")):
        title, kind, *parents = column.replace(">", "").split()
        made.append(
            sa.Column(
                title,
                _TYPES[kind.rstrip("?")],
                *(sa.ForeignKey(f"{parent}.id") for parent in parents),
                primary_key=place < keys,
                nullable=kind.endswith("?"),
                autoincrement=False,
            )
        )
    op.create_table(name, *made, **options)


def upgrade() -> None:
    _table(
        "project",
        1,
        "id id, revision id, last_series id, last_section id, last_point id, last_contin id, last_block id",
    )
    _table("series", 1, "id id, name text, pixel_size_nm real?, thickness_nm real?, pixel_height_nm real?")
    _table(
        "sections",
        1,
        "id id, series id >series, number int, name text, image text?, width int?, height int?, "
        "remark text, page int, image_base text?, fingerprint text?, alignment text?",
    )
    _table("contins", 1, "id id, kind text, name text?, type text?, colour text?, remark text, cell_key text")
    _table("blocks", 1, "id id, contin id >contins")
    _table(
        "points",
        1,
        "id id, section id >sections, x real, y real, z_offset real, block id >blocks, kind text, "
        "cell_body int, certain int, reviewed int, ending text?, size text?, remark text, radius real?, "
        "swc_type int?, author text, created text?",
    )
    _table("links", 2, "a id >points, b id >points, remark text, crossing id?", sqlite_with_rowid=False)
    _table("partners", 3, "mark id >points, scorer text, place int, point id", sqlite_with_rowid=False)
    _table("opinions", 2, "mark id >points, scorer text, kind text?, certain int, size text?, created text?")
    _table(
        "history",
        1,
        "revision id, author text, time text, action text, summary text, client_key text?, target id?, "
        "undone_at id, points_added int, steps text",
    )
    _table("touches", 2, "subject text, revision id", sqlite_with_rowid=False)

    crosses = sa.text("crossing IS NOT NULL")
    op.create_index("sections_by_number", "sections", ["number"])
    op.create_index("contins_by_name", "contins", ["cell_key"])
    op.create_index("blocks_by_contin", "blocks", ["contin"])
    op.create_index("points_by_place", "points", ["section", "x"])
    op.create_index("points_by_block", "points", ["block"])
    op.create_index("links_by_b", "links", ["b"])
    op.create_index(
        "links_by_crossing", "links", ["crossing"], sqlite_where=crosses, postgresql_where=crosses
    )
    op.create_index("partners_by_point", "partners", ["point"])
    op.create_index("history_by_author", "history", ["author", "revision"])
    op.create_index("history_to_undo", "history", ["author", "action", "undone_at", "revision"])
    op.create_index("history_by_key", "history", ["author", "client_key"], unique=True)
    op.execute("INSERT INTO project VALUES (1, 0, 0, 0, 0, 0, 0)")
