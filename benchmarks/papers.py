"""Redraw the figures of the three pooled papers, with their methods and ours, and test their claims.

All experiments are simulated. An interrupted run resumes.
"""

import argparse
import time
from pathlib import Path

import cloudpickle
from papers_figures import claims, drawing, grid, measuring

import wirework
from wirework.cli.console import plain_failures, shown_progress
from wirework.formats.journal import Journal, journal_beside
from wirework.parallel import Workers
from wirework.pooled.planning.sweeps.runner import outcomes

FIGURES = Path(__file__).parents[1] / "docs" / "figures"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=FIGURES, help="the folder for the figures")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
    parser.add_argument("--keep", type=Path, metavar="FILE", help="keep the runs here, and reuse those found")
    arguments, started = parser.parse_args(), time.perf_counter()
    cloudpickle.register_pickle_by_value(measuring)  # a cluster has Wirework, but not this folder
    worm = wirework.read_connectome("varshney2011").select("chemical")
    jobs = grid.jobs(worm)
    with journal_beside(arguments.output) as journal:
        with Workers(arguments.scheduler) as workers, shown_progress() as progress:
            found = outcomes(jobs, workers, Journal(arguments.keep or journal), progress)
        results = grid.Results(worm, jobs, found)
        drawing.draw_all(results, worm, arguments.output)
    print("\n".join(claims.lines(results, worm)))
    print(f"\n{len(jobs)} simulated experiments in {time.perf_counter() - started:.0f} s.")
    print(f"The figures are in {arguments.output}")


if __name__ == "__main__":
    with plain_failures():
        main()
