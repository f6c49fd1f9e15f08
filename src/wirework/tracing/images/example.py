"""A small simulated project to learn on."""

from pathlib import Path

import imagecodecs
import platformdirs

from wirework.formats.output import new_file
from wirework.progress import Progress, silent
from wirework.tracing.addresses import Place
from wirework.tracing.edit import Edit
from wirework.tracing.images import tissue as simulated
from wirework.tracing.images.adding import add_images
from wirework.tracing.images.affines import alignment_of
from wirework.tracing.project import Project, create_project

_AUTHOR = "example"


def make_example(place: Place, *, force: bool = False, progress: Progress = silent) -> Project:
    """Make a project of 12 simulated sections, with two cells and their synapse traced and a third begun."""
    progress("Simulating sections", 0, None)
    project = create_project(
        place, pixel_size_nm=simulated.PIXEL_NM, thickness_nm=simulated.THICKNESS_NM, force=force
    )
    try:
        folder = project.folder / "images" if project.folder else _shared_folder()
        paths = [folder / f"example_{number:02}.jpg" for number in range(1, simulated.SECTIONS + 1)]
        for path, image in zip(paths, simulated.tissue().images, strict=True):
            with new_file(path, force=True) as fresh:
                fresh.write_bytes(imagecodecs.jpeg8_encode(image, level=92))
        add_images(project, paths, align=False, author=_AUTHOR, progress=progress)
        with project.edit(_AUTHOR, summary="set the true alignment") as edit:
            for row, slip in zip(edit.sections(), simulated.tissue().slips, strict=True):
                edit.update_section(row.id, alignment=alignment_of(slip))
        with project.edit(_AUTHOR, summary="trace the first cells") as edit:
            _trace(edit)
    except BaseException:
        project.close()
        raise
    return project


def example_profiles() -> dict[str, dict[int, tuple[float, float]]]:
    """The true middle of each cell that runs through the example: name, section number, raw (x, y)."""
    centres = simulated.tissue().centres
    return {
        name: {z + 1: (round(x, 1), round(y, 1)) for z, (x, y) in enumerate(centres[:, cell].tolist())}
        for cell, name in _names().items()
    }


def example_cell_at(number: int, x: float, y: float) -> str | None:
    """Which of `example_profiles` truly holds this raw pixel of the section with this number."""
    if not (0 <= x < simulated.SIDE and 0 <= y < simulated.SIDE):
        return None
    return _names().get(int(simulated.tissue().labels[number - 1][int(y), int(x)]))


def _shared_folder() -> Path:
    return platformdirs.user_data_path("wirework") / "example"


def _names() -> dict[int, str]:
    tissue = simulated.tissue()
    first = tissue.synapses[0]
    cells = dict.fromkeys([first.pre, first.post, *simulated.central_cells(tissue.centres)])
    return {cell: f"N{number}" for number, cell in enumerate(cells, 1)}


def _trace(edit: Edit) -> None:
    sections, profiles = [row.id for row in edit.sections()], example_profiles()
    points: dict[str, list[int]] = {}
    for name, length in ("N1", len(sections)), ("N2", len(sections)), ("N3", 4):
        line = points[name] = []
        for section, place in zip(sections[:length], profiles[name].values(), strict=False):
            line.append(edit.add_point(section, *place, after=line[-1] if line else None))
        edit.update_cell(line[0], name=name, type="neuron")
    mark = None
    for z, (x, y) in simulated.tissue().synapses[0].places.items():
        partners = points["N1"][z], [points["N2"][z]]
        mark = edit.add_mark(sections[z], round(x, 1), round(y, 1), "chemical", *partners, after=mark)
