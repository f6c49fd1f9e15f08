from contextlib import ExitStack
from itertools import count

import pytest

from wirework.tracing import Project, create_project, import_project


@pytest.fixture(params=["sqlite", "postgres"])
def place(request, tmp_path):
    """Where a project can be made: each test runs on a folder, and on a real PostgreSQL server."""
    return (
        str(tmp_path / "project") if request.param == "sqlite" else request.getfixturevalue("new_database")()
    )


@pytest.fixture
def project(place):
    """Empty but for the sections 1 to 9, whose ids are their numbers."""
    with create_project(place, pixel_size_nm=4, thickness_nm=50) as project:
        with project.edit("setup") as edit:
            for number in range(1, 10):
                edit.add_section(number)
        yield project


@pytest.fixture(scope="session")
def trace():
    """Trace a straight cell through some sections, and return its points by section."""

    def trace(edit, name, x, sections=range(1, 10)):
        points, last = {}, None
        for section in sections:
            last = points[section] = edit.add_point(section, x, 10 * section, after=last)
        edit.update_cell(last, name=name)
        return points

    return trace


@pytest.fixture(scope="session")
def mark():
    """Mark one synapse between cells from `trace`."""

    def mark(edit, kind, pre, posts, sections, x=0):
        marks = [None]
        for section in sections:
            partners = pre[section], [post[section] for post in posts]
            marks.append(edit.add_mark(section, x, 10 * section, kind, *partners, after=marks[-1]))
        return marks[1:]

    return mark


@pytest.fixture(scope="session")
def contents():
    """All that a project holds but its history."""

    def contents(project):
        with project.snapshot() as view:
            return (
                view.series(),
                view.sections(),
                view.contins(),
                view.points(),
                view.links(),
                view.opinions(),
            )

    return contents


@pytest.fixture
def imported(tmp_path):
    """Import a path, or the content of a file, and return the open project and the notes."""
    numbers = count()

    def imported(source, name="source.sql", **options):
        if isinstance(source, bytes) or "\n" in str(source):
            (tmp_path / name).write_bytes(source if isinstance(source, bytes) else source.encode())
            source = tmp_path / name
        place = tmp_path / f"imported{next(numbers)}"
        report = import_project(source, place, **options)
        return stack.enter_context(Project(place)), report.notes

    with ExitStack() as stack:
        yield imported


@pytest.fixture(scope="session")
def sample(shared_data):
    return shared_data / "elegance" / "PLOSJSE.sql"
