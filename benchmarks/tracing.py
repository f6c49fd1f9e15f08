"""Edits, import and export on simulated tracings of 60,000 and 600,000 points, in both databases.

Name `sqlite` or `postgres` to run only that one. The PostgreSQL server is started here, with fsync on.
"""

import random
import runpy
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

import numpy as np
from common import Targets, run_command

from wirework.tracing import Project

CELLS = 300
SIZES = 60_000, 600_000
ROUNDS = 150
PEOPLE = 40
TYPICAL = "add a point"


def write_dump(path: Path, points: int) -> int:
    """300 cells that run through every section, and a tenth as many synapse marks. Returns the sections.

    The larger project has the same cells, ten times as long, so that cuts and merges grow with it.
    """
    rng, sections = random.Random(0), round(points / CELLS / 1.1)
    places = [[rng.uniform(2000, 8000), rng.uniform(2000, 8000)] for _ in range(CELLS)]
    objects, links = [], []
    for section in range(sections):
        for cell, place in enumerate(places):
            place[:] = (abs(value + rng.gauss(0, 15)) for value in place)
            point = len(objects) + 1
            objects.append((point, *map(round, place), f"S{section}", cell + 1, "cell", "", ""))
            links += [(point - CELLS, point)] * (section > 0)
    while len(objects) < points:
        cells, start = rng.sample(range(CELLS), rng.randint(2, 3)), rng.randrange(sections - 4)
        kind = "electrical" if len(cells) == 2 and rng.random() < 0.5 else "chemical"
        for section in range(start, start + min(rng.randint(1, 5), points - len(objects))):
            pre, *post = (section * CELLS + cell + 1 for cell in cells)
            mark, (x, y) = len(objects) + 1, objects[pre - 1][1:3]
            objects.append((mark, x + 20, y, f"S{section}", 0, kind, str(pre), ",".join(map(str, post))))
            links += [(mark - 1, mark)] * (section > start)
    tables = {
        "image (IMG_Number, IMG_SectionNumber)": [(f"S{n}", n + 1) for n in range(sections)],
        "contin (CON_Number, CON_AlternateName)": [(n + 1, f"N{n // 2}{'LR'[n % 2]}") for n in range(CELLS)],
        "object (OBJ_Name, OBJ_X, OBJ_Y, IMG_Number, CON_Number, type, fromObj, toObj)": objects,
        "relationship (ObjName1, ObjName2)": links,
    }
    with path.open("w") as file:
        for table, rows in tables.items():
            for start in range(0, len(rows), 5000):
                file.write(f"INSERT INTO {table} VALUES {','.join(map(repr, rows[start : start + 5000]))};\n")
    return sections


def time_edits(project: Project, section: int, cell: int) -> dict[str, float]:
    """Milliseconds, each with its commit to disk, and with the checks for a repeated or stale edit."""
    seen, point, times = project.revision, section * CELLS + cell + 1, {}

    @contextmanager
    def timed(name):
        started = time.perf_counter()
        yield
        times[name] = 1000 * (time.perf_counter() - started)

    @contextmanager
    def edit(name):
        with timed(name), project.edit("ann", based_on=seen, key=f"{seen} {name}") as opened:
            yield opened

    with edit(TYPICAL) as opened:
        tip = opened.add_point(section + 2, 50, 50, after=point)
    with edit("move a point") as opened:
        opened.update_point(tip, x=60)
    with edit("mark a polyad") as opened:
        opened.add_mark(section + 1, 70, 70, "chemical", point, [point + 1, point + 2])
    with edit("cut a cell near its middle") as opened:
        opened.cut(point, point + CELLS)
    with edit("merge the halves") as opened:
        opened.link(point, point + CELLS)
    with edit("delete a point") as opened:
        opened.delete_point(tip)
    with timed("undo"):
        project.undo("ann")
    with timed("read the last 7 changes"):
        project._changes(seen)
    with timed("read a section"):
        project.points(section + 1)
    return times


def time_crowd(project: Project) -> list[float]:
    """Each person adds a point a second, which is over three times the pace reported for Elegance."""

    def person(number):
        rng, tip, times = random.Random(number), number + 1, []
        for _ in range(15):
            time.sleep(rng.uniform(0, 2))
            started = time.perf_counter()
            with project.edit(f"person {number}") as edit:
                tip = edit.add_point(1, number, number, after=tip)
            times.append(1000 * (time.perf_counter() - started))
        return times

    before = len(project.points(1))
    with ThreadPoolExecutor(PEOPLE) as pool:
        times = [each for own in pool.map(person, range(PEOPLE)) for each in own]
    assert len(project.points(1)) == before + len(times)
    return times


def measure(targets: Targets, system: str, new_place, folder: Path) -> None:
    small, large = SIZES
    places, sections, seconds = {size: new_place() for size in SIZES}, {}, {}
    for size, place in places.items():
        sections[size] = write_dump(dump := folder / f"{size}.sql", size)
        for verb, *arguments in (
            ("import", dump, place, "--pixel-size-nm", 4, "--thickness-nm", 80),
            ("export", place, "-o", folder / f"export-{system}-{size}"),
            ("backup", place, "-o", folder / f"backup-{system}-{size}"),
        ):
            seconds[verb, size], peak = run_command("trace", verb, *arguments)
            targets.note(f"{system}, {size:,} points: {verb}", f"{seconds[verb, size]:.1f} s, {peak:.2f} GB")
    for verb in "import", "export":
        ratio = seconds[verb, large] / seconds[verb, small]
        targets.check(f"{system}: time to {verb} ten times as much", ratio, most=12, form=".1f")

    rng, times = random.Random(1), defaultdict(list)
    with Project(places[small]) as one, Project(places[large]) as other:
        # The projects take turns, so that whatever else the machine does slows both alike.
        for size, project in [(small, one), (large, other)] * ROUNDS:
            section = rng.randrange(sections[size] // 4, 3 * sections[size] // 4)
            for edit, taken in time_edits(project, section, rng.randrange(CELLS - 2)).items():
                times[edit, size].append(taken)
        for (edit, size), taken in times.items():
            figure = f"{system}, {size:,} points: {edit}, median ms (95%: {np.percentile(taken, 95):.1f})"
            targets.check(figure, np.median(taken), most=10, form=".1f")
        ratio = np.median(times[TYPICAL, large]) / np.median(times[TYPICAL, small])
        targets.check(f"{system}: time to {TYPICAL}, at ten times the size", ratio, most=1.5, form=".2f")
        slow = np.percentile(time_crowd(other), 95)
        targets.note(
            f"{system}, {large:,} points: {PEOPLE} people adding points, 95% within", f"{slow:.1f} ms"
        )


if __name__ == "__main__":
    targets = Targets()
    with ExitStack() as stack:
        folder, numbers = Path(stack.enter_context(tempfile.TemporaryDirectory())), count()
        if "postgres" not in sys.argv[1:]:
            measure(targets, "SQLite", lambda: folder / f"project{next(numbers)}", folder)
        if "sqlite" not in sys.argv[1:]:
            servers = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "support" / "servers.py"))
            if not servers["program"]("initdb"):
                sys.exit("Install the PostgreSQL server to measure it too.")
            measure(targets, "PostgreSQL", stack.enter_context(servers["postgres"](durable=True)), folder)
    targets.finish()
