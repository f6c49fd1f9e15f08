"""When the iterative methods stop, and what they say if they stop short."""

import math
from collections.abc import Iterator
from itertools import islice

from wirework.errors import WireworkError
from wirework.pooled.model.design import Design
from wirework.progress import Progress

TOLERANCE = 1e-4
"""The relative error under which a solve has converged."""

_POLISHED = 1e-8
_LEAST_POLISH = 40
_DEFAULT_LIMIT = 5000
_SPARE_FLOPS = 5e10  # about a second's work


def iteration_limit(max_iterations: int | None) -> int:
    if max_iterations is None:
        return _DEFAULT_LIMIT
    if max_iterations < 1:
        raise WireworkError(f"The iteration limit is {max_iterations}. Give 1 or more, or leave it out.")
    return max_iterations


def converge(errors: Iterator[float], design: Design, limit: int, progress: Progress) -> tuple[bool, int]:
    """Iterate until the error is under `TOLERANCE`, then polish while that is cheap and still helps.

    Returns whether it converged, and the number of iterations.
    """
    spare = max(_LEAST_POLISH, _SPARE_FLOPS / (4 * design.n_trials * design.n_pairs))
    done, error = 0, math.inf
    converged_at, halved_at, halved_to = 0, 0, math.inf
    for done, error in enumerate(islice(errors, limit), 1):
        progress("Iteration", done, None)
        if error < halved_to / 2:
            halved_at, halved_to = done, error
        if error <= TOLERANCE:
            converged_at = converged_at or done
            stalled = done - halved_at > max(converged_at, _LEAST_POLISH)
            if error <= _POLISHED or stalled or done - converged_at >= spare:
                break
    return error <= TOLERANCE, done


def stopped_short(method: str, iterations: int) -> str:
    return f"The {method} method did not converge in {iterations:,} iterations. Raise the iteration limit."
