"""When the iterative methods stop, and what they say if they stop short."""

from collections.abc import Iterator
from itertools import islice

from wirework.errors import WireworkError
from wirework.pooled.designs import Design
from wirework.progress import Progress

TOLERANCE = 1e-4
"""The relative error under which a solve has converged."""

_POLISHED = 1e-8
_DEFAULT_LIMIT = 5000
_SPARE_FLOPS = 5e10  # about a second's work


def iteration_limit(max_iterations: int | None) -> int:
    if max_iterations is None:
        return _DEFAULT_LIMIT
    if max_iterations < 1:
        raise WireworkError(f"The iteration limit is {max_iterations}. Give 1 or more, or leave it out.")
    return max_iterations


def spare_iterations(design: Design, least: int, most: int) -> int:
    """How many iterations cost next to nothing on this design, within the given range."""
    return max(least, min(most, int(_SPARE_FLOPS / (4 * design.n_trials * design.n_pairs))))


def converge(errors: Iterator[float], design: Design, limit: int, progress: Progress) -> tuple[bool, int]:
    """Iterate until the error is under `TOLERANCE`, then polish while that is cheap.

    Returns whether it converged, and the number of iterations.
    """
    done, error, polish_until = 0, float("inf"), None
    for done, error in enumerate(islice(errors, limit), 1):
        progress("Iteration", done, None)
        if error <= TOLERANCE:
            polish_until = polish_until or done + spare_iterations(design, 40, 2000)
            if error <= _POLISHED or done >= polish_until:
                break
    return error <= TOLERANCE, done


def stopped_short(method: str, iterations: int) -> str:
    return f"The {method} method did not converge in {iterations:,} iterations. Raise the iteration limit."
