"""The changes that can be made to a project."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.errors import NeedsConfirmation
from wirework.tracing.names import cell_key, is_named
from wirework.tracing.records import SYNAPSE_KINDS, Entry, Section, Series
from wirework.tracing.store import graph, journal, steps
from wirework.tracing.store.session import Row, Session
from wirework.tracing.store.steps import Step
from wirework.tracing.view import View

MOST_STEPS = 200_000

_NEW_POINT = {"z_offset": 0.0, "cell_body": 0, "certain": 1, "reviewed": 0, "remark": ""} | dict.fromkeys(
    ["ending", "size", "radius", "swc_type"]
)


class Edit(View):
    """One transaction and one step of undo, from `Project.edit`. Its queries see its own changes.

    Sections, series and points are given by id, and a cell by any of its points.
    """

    def __init__(self, db: Session, author: str) -> None:
        super().__init__(self._open)
        self.author = author
        self.saved: Entry | None = None
        """Its line of the history, once it is on disk. An edit that changes nothing has none."""
        self._session: Session | None = db
        self._steps: list[Step] = []
        self._deeds: dict[str, None] = {}

    def add_series(self, name: str, **fields: Any) -> int:
        """`fields` are `pixel_size_nm`, `thickness_nm` and `pixel_height_nm`."""
        row = Series._field_defaults | values.checked("series", {"name": name, **fields})
        return self._insert("series", row)

    def update_series(self, series: int, **fields: Any) -> None:
        self._update("series", series, fields, "change a series")

    def add_section(self, number: int, *, series: int | None = None, **fields: Any) -> int:
        """In the first series unless one is given. `fields` are those of `Section`."""
        series = self.series()[0].id if series is None else series
        row = values.checked("sections", {"number": number, "series": series, **fields})
        return self._insert("sections", Section._field_defaults | row)

    def update_section(self, section: int, **fields: Any) -> None:
        self._update("sections", section, fields, "change a section")

    def delete_section(self, section: int) -> None:
        """Only one that has no points."""
        row = steps.find(self._db, "sections", values.whole(section, "section"))
        self._put("sections", {"id": row.pop("id")}, row, None, "delete a section")

    def add_point(self, section: int, x: float, y: float, *, after: int | None = None, **fields: Any) -> int:
        """A cell's profile, linked to the point `after` if that is given. `fields` are those of `Point`."""
        return self._add({**fields, "section": section, "x": x, "y": y, "kind": "cell"}, after, "add a point")

    def add_mark(
        self,
        section: int,
        x: float,
        y: float,
        kind: str,
        pre: int | None,
        post: Sequence[int],
        *,
        after: int | None = None,
        **fields: Any,
    ) -> int:
        """A chemical or electrical synapse in one section. With `after`, it continues that mark's."""
        partners = self._partners(values.one_of(*SYNAPSE_KINDS)(kind, "kind"), pre, post)
        mark = self._add(
            {**fields, "section": section, "x": x, "y": y, "kind": kind}, after, "mark a synapse"
        )
        self._set_partners(mark, "", partners)
        return mark

    def update_point(self, point: int, **fields: Any) -> None:
        """Move a point or mark, or change its other fields. Moving it takes its review mark away."""
        row = self._point(point)
        if "kind" in fields:
            if (fields["kind"] == "cell") != (self._contin(row)["kind"] == "cell"):
                raise WireworkError(
                    f"Point {point} cannot change between a cell and a synapse. Add a new one."
                )
            _check_count(fields["kind"], steps.partners_of(self._db, row["id"], "")[1:])
        moved = any(fields.get(field, row[field]) != row[field] for field in ("section", "x", "y"))
        fields = {"reviewed": False, **fields} if moved else fields
        self._update("points", point, fields, "move a point" if moved else "change a point")

    def delete_point(self, point: int, *, bridge: bool = True, detach: bool = False) -> None:
        """Delete a point or mark, and link its neighbours so that the contin stays whole.

        Without `bridge`, the contin falls apart, and the side of the oldest neighbour keeps the name.
        A partner in a synapse is deleted only with `detach`, which takes it out of the synapse.
        """
        row = self._point(point)
        point, naming = row["id"], steps.naming(self._db, row["id"])
        if naming and not detach:
            raise NeedsConfirmation(
                f"Point {point} is a partner of the synapse mark {naming[0][0]}. "
                "Give the mark another partner, or delete with detach=True.",
                "detach",
            )
        for mark, scorer in naming:
            pre, *post = steps.partners_of(self._db, mark, scorer)
            self._set_partners(
                mark, scorer, [None if pre == point else pre, *(p for p in post if p != point)]
            )
        for scorer in steps.scorers_of(self._db, point):
            self._set_opinion(point, scorer, None, [None])
        self._set_partners(point, "", [None])
        neighbours = graph.neighbours(self._db, point)
        parent = min(neighbours, default=None)
        for other in list(neighbours)[1:]:
            if bridge and parent not in graph.neighbours(self._db, other):
                self._do({"op": "link", "kept": parent, "other": other, "contin": None, "remark": ""})
            self._do({"op": "cut", "kept": point, "other": other})
        step = {"op": "remove", "point": steps.own_fields(row), "parent": parent}
        if parent is None:
            self._do({**step, "contin": self._contin(row)}, "delete a point")
        else:
            self._do({**step, "contin": None, "remark": neighbours[parent]}, "delete a point")

    def link(self, one: int, other: int, *, keep: int | None = None) -> None:
        """Link two points or two marks, and so merge their contins.

        The contin of the point `keep` lives on. By default that is the named one, or that of `one`;
        if they have different names, `NeedsConfirmation` is raised.
        """
        ends = [self._point(one), self._point(other)]
        if one == other or keep not in (None, one, other):
            raise WireworkError("A link needs two different points, and `keep` must be one of them.")
        _check_alike(*ends)
        contins = [self._contin(end) for end in ends]
        named = [is_named(contin["name"]) and contin["kind"] == "cell" for contin in contins]
        if keep is None and all(named) and len({cell_key(contin["name"]) for contin in contins}) > 1:
            raise NeedsConfirmation(
                f"This would merge {contins[0]['name']} with {contins[1]['name']}. "
                "If they are one cell, give as `keep` the point whose name is right.",
                "keep",
            )
        if keep == other or (keep is None and named == [False, True]):
            ends.reverse()
            contins.reverse()
        merges = contins[0] != contins[1]
        labels = [contin["name"] or f"contin{contin['id']}" for contin in contins]
        step = {"op": "link", "kept": ends[0]["id"], "other": ends[1]["id"], "remark": ""}
        deed = f"merge {labels[1]} into {labels[0]}" if merges else "close a loop"
        self._do({**step, "contin": contins[1] if merges else None}, deed)

    def cut(self, kept: int, other: int) -> None:
        """Remove a link. If the contin falls in two, the side of `other` becomes a new, unnamed one."""
        ends = {"kept": values.whole(kept, "point"), "other": values.whole(other, "point")}
        self._do({"op": "cut", **ends}, "cut a link")

    def update_cell(self, point: int, **fields: Any) -> None:
        """Set the `name`, `type`, `colour` or `remark` of the contin that this point is in."""
        deed = f"name a cell {fields['name']}" if fields.get("name") else "change a cell"
        self._update("contins", self._point(point)["contin"], fields, deed)

    def set_partners(self, mark: int, pre: int | None, post: Sequence[int]) -> None:
        row = self._mark(mark)
        self._set_partners(
            row["id"], "", self._partners(row["kind"], pre, post, row["id"]), "change partners"
        )

    def give_opinion(
        self, mark: int, kind: str | None, pre: int | None = None, post: Sequence[int] = (), **fields: Any
    ) -> None:
        """Record how the author scores a mark, with `certain` and `size`. Kind None is "no synapse"."""
        mark = self._mark(mark)["id"]
        row = values.checked("opinions", {"kind": kind, "certain": True, "size": None, **fields})
        partners = self._partners(kind, pre, post, mark) if kind else [None]
        self._set_opinion(mark, self.author, {**row, "created": journal.now()}, partners, "give an opinion")

    def withdraw_opinion(self, mark: int) -> None:
        self._set_opinion(self._mark(mark)["id"], self.author, None, [None], "withdraw an opinion")

    def _save(self, summary: str | None, key: str | None, based_on: int | None) -> Entry | None:
        if not self._steps:
            return None
        if based_on is not None:
            # People's opinions of one mark do not overwrite each other.
            changed = dict.fromkeys(subject for step in self._steps for subject in steps.subjects(step))
            subjects = [subject for subject in changed if not subject.startswith("opinions")]
            journal.refuse_stale(self._db, subjects, self.author, based_on)
        summary = summary or ", ".join(self._deeds)[: values.NAME_LENGTH]
        return journal.record(self._db, self.author, "edit", summary, self._steps, key)

    @property
    def _db(self) -> Session:
        if self._session is None:
            raise WireworkError("This edit is over. Start another, with `with project.edit(author) as edit`.")
        return self._session

    @contextmanager
    def _open(self) -> Iterator[Session]:
        yield self._db

    def _do(self, step: Step, deed: str = "") -> None:
        if len(self._steps) >= MOST_STEPS:
            raise WireworkError(f"One edit may have {MOST_STEPS:,} steps. Split the work into several.")
        steps.apply(self._db, step)
        self._steps.append(step)
        if deed:
            self._deeds[deed] = None

    def _put(self, table: str, key: Row, before: Row | None, after: Row | None, deed: str) -> None:
        if before != after:
            self._do({"op": "row", "table": table, "key": key, "before": before, "after": after}, deed)

    def _insert(self, table: str, row: Row) -> int:
        number = self._db.new_id(steps.NOUNS[table])
        self._put(table, {"id": number}, None, row, f"add a {steps.NOUNS[table]}")
        return number

    def _update(self, table: str, number: int, fields: Row, deed: str) -> None:
        row = steps.find(self._db, table, values.whole(number, steps.NOUNS[table]))
        after = {name: value for name, value in values.checked(table, fields).items() if value != row[name]}
        self._put(table, {"id": row["id"]}, {name: row[name] for name in after}, after, deed)

    def _add(self, fields: Row, after: int | None, deed: str) -> int:
        row: Row = _NEW_POINT | values.checked("points", fields)
        row |= {"id": self._db.new_id("point"), "author": self.author, "created": journal.now()}
        if after is None:
            contin = steps.new_contin(self._db, "cell" if row["kind"] == "cell" else "synapse")
            self._do({"op": "add", "point": row, "parent": None, "contin": contin}, deed)
        else:
            _check_alike(parent := self._point(after), row)
            self._do({"op": "add", "point": row, "parent": parent["id"], "contin": None, "remark": ""}, deed)
        return int(row["id"])

    def _point(self, point: int) -> Row:
        return steps.find_point(self._db, values.whole(point, "point"))

    def _mark(self, mark: int) -> Row:
        if (row := self._point(mark))["kind"] == "cell":
            raise WireworkError(f"Point {mark} is a cell's profile, not the mark of a synapse.")
        return row

    def _contin(self, point: Row) -> Row:
        return steps.own_fields(steps.find(self._db, "contins", point["contin"]))

    def _partners(
        self, kind: str, pre: int | None, post: Sequence[int], mark: int | None = None
    ) -> list[Any]:
        if not isinstance(post, Sequence):
            raise WireworkError(f"post must be a list of points, not {post!r:.40}.")
        _check_count(kind, post)
        partners = [
            None if pre is None else values.whole(pre, "pre"),
            *(values.whole(p, "post") for p in post),
        ]
        if len(set(partners)) < len(partners):
            raise WireworkError("A point can be a partner of a mark only once. Leave out the repeat.")
        had = [] if mark is None else steps.partners_of(self._db, mark, "")
        for partner in partners:
            if partner is not None and partner not in had and self._point(partner)["kind"] != "cell":
                raise WireworkError(f"Point {partner} is not a cell's profile, so it cannot be a partner.")
        return partners

    def _set_partners(self, mark: int, scorer: str, after: list[int | None], deed: str = "") -> None:
        if (before := steps.partners_of(self._db, mark, scorer)) != after:
            self._do(
                {"op": "partners", "mark": mark, "scorer": scorer, "before": before, "after": after}, deed
            )

    def _set_opinion(
        self, mark: int, scorer: str, row: Row | None, partners: list[Any], deed: str = ""
    ) -> None:
        key = {"mark": mark, "scorer": scorer}
        before = self._db.get("opinions", key)
        before = before and {name: value for name, value in before.items() if name not in key}
        self._put("opinions", key, before, row, deed)
        self._set_partners(mark, scorer, partners)


def _check_count(kind: str, post: Sequence[object]) -> None:
    if kind == "electrical" and len(post) > 1:
        raise WireworkError(f"A gap junction joins two cells, so post takes one point, not {len(post)}.")
    if len(post) > values.PARTNERS:
        raise WireworkError(f"A mark may have {values.PARTNERS:,} partners, not {len(post):,}.")


def _check_alike(one: Row, other: Row) -> None:
    if one["kind"] != other["kind"] or one["kind"] == "untyped":
        raise WireworkError(
            f"Point {one['id']} is {one['kind']} and the other is {other['kind']}. "
            "A link joins two cell points, two chemical marks or two electrical marks."
        )
