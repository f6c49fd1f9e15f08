"""A project's synapses, kept up to date by reading only those that edits have touched."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from wirework.tracing.names import one_spelling
from wirework.tracing.project import Project
from wirework.tracing.records import Changes, Edge, Point, Synapse
from wirework.tracing.store import queries
from wirework.tracing.synapses import assemble, contacts_of, partners_named
from wirework.tracing.view import View


class Wiring:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._revision: int | None = None
        self._synapses: dict[int, Synapse] = {}
        # By type, and by `pre` and `post` as they are spelled.
        self._weights: Counter[tuple[str, str, str]] = Counter()
        self._counts: Counter[tuple[str, str, str]] = Counter()
        self._labels: dict[int, str] = {}
        # These two may hold more than is still true, which costs only a needless reading.
        self._of_mark: dict[int, int] = {}
        self._naming: dict[str, set[int]] = defaultdict(set)

    def synapses(self) -> list[Synapse]:
        self._catch_up()
        return [self._synapses[number] for number in sorted(self._synapses)]

    def edges(self) -> list[Edge]:
        """Those of `Project.edges`, in any order."""
        self._catch_up()
        spelling = one_spelling({name for _, pre, post in self._counts for name in (pre, post)})
        sums: dict[tuple[str, str, str], tuple[int, int]] = {}
        for contact, count in self._counts.items():
            kind, pre, post = contact[0], spelling[contact[1]], spelling[contact[2]]
            pair = (post, pre, kind) if kind == "electrical" and post < pre else (pre, post, kind)
            weight, synapses = sums.get(pair, (0, 0))
            sums[pair] = weight + self._weights[contact], synapses + count
        return [Edge(*pair, *sizes) for pair, sizes in sums.items()]

    def _catch_up(self) -> None:
        with self._project.snapshot() as view:
            # If the database fails half way, the next call starts afresh.
            since, self._revision = self._revision, None
            changes = None if since is None else view._changes(since)
            if changes is None or changes.reload or changes.sections:
                self._read_all(view)
            elif touched := self._touched(changes):
                for number in touched & self._synapses.keys():
                    self._tally(self._synapses.pop(number), -1)
                self._take(view, view.points(contins=touched))
            self._revision = view.revision

    def _read_all(self, view: View) -> None:
        self._synapses, self._of_mark, self._naming = {}, {}, defaultdict(set)
        self._weights, self._counts = Counter(), Counter()
        self._labels = {contin.id: contin.label for contin in view.contins(search="")}
        with view._reading() as db:
            self._take(view, queries.marks(db, None))

    def _touched(self, changes: Changes) -> set[int]:
        found = {point.contin for point in changes.points if point.kind != "cell"}
        for noun, text in {tuple(name.split()) for entry in changes.entries for name in entry.touched}:
            number = int(text)
            if noun == "point" and number in self._of_mark:
                found.add(self._of_mark[number])
            elif noun == "contin" and number in self._labels:
                found |= self._naming.get(self._labels[number], set())
            elif noun == "contin" and number in self._synapses:
                found.add(number)
        self._labels |= {contin.id: contin.label for contin in changes.contins if contin.kind == "cell"}
        return found | {contin.id for contin in changes.contins if contin.kind == "synapse"}

    def _take(self, view: View, marks: Iterable[Point]) -> None:
        marks = list(marks)
        labels = view.labels(partners_named(marks))
        for synapse in assemble(marks, labels):
            self._synapses[synapse.id] = synapse
            self._tally(synapse, 1)
            self._of_mark |= {mark.id: synapse.id for mark in synapse.marks}
            for partner in partners_named(synapse.marks) & labels.keys():
                self._naming[labels[partner]].add(synapse.id)

    def _tally(self, synapse: Synapse, sign: int) -> None:
        for kind, pre, post, sections in contacts_of(synapse, "whole"):
            contact = kind, pre, post
            self._weights[contact] += sign * sections
            self._counts[contact] += sign
            if not self._counts[contact]:
                del self._weights[contact], self._counts[contact]
