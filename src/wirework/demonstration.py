"""The main job from end to end, on simulated animals."""

from hashlib import sha256
from pathlib import Path

from wirework.connectome.scores import Score, score
from wirework.formats import read_connectome
from wirework.formats.output import StrPath, new_folder
from wirework.pooled.designs.plain import simulate
from wirework.pooled.files import read_experiment, write_experiment
from wirework.pooled.inference.reconstruction import reconstruct
from wirework.pooled.model.estimate import Estimate
from wirework.progress import Progress, silent
from wirework.report.pooled.result_folder import write_result

ANIMALS = 6000
_MARK = ".wirework-demo"


def demo(
    path: StrPath = "wirework-demo", *, force: bool = False, progress: Progress = silent
) -> tuple[Estimate, Score]:
    """Simulate the bundled worm into `path`/experiment, read that back, and solve it into `path`/result.

    An earlier demo in `path` is refreshed, unless its tables have been edited since.
    """
    with new_folder(path, force=force or _is_untouched_demo(Path(path).expanduser())) as folder:
        worm = read_connectome("varshney2011")
        write_experiment(simulate(worm, animals=ANIMALS, progress=progress), folder / "experiment")
        experiment = read_experiment(folder / "experiment", progress=progress)
        estimate = reconstruct(experiment, progress=progress)
        progress("Writing the report", 0, None)
        write_result(estimate, experiment, folder / "result", truth=worm)
        (folder / _MARK).write_text("".join(f"{line}\n" for line in _fingerprints(folder)))
    return estimate, score(estimate, worm)


def _is_untouched_demo(folder: Path) -> bool:
    """The tables are a template, so a user may have typed real data into them."""
    mark = folder / _MARK
    return mark.is_file() and set(_fingerprints(folder)) <= set(mark.read_text().splitlines())


def _fingerprints(folder: Path) -> list[str]:
    tables = (folder / "experiment" / f"{name}.csv" for name in ("pre", "post", "signal"))
    return [f"{sha256(table.read_bytes()).hexdigest()}  {table.name}" for table in tables if table.is_file()]
