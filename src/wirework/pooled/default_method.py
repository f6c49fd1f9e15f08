"""Refuse the options that colour codes, tracers and projection maps cannot use."""

from wirework.errors import WireworkError
from wirework.pooled.methods import Solver


def require_default_method(solver: Solver, subject: str) -> None:
    if solver.method != "bayes":
        raise WireworkError(f"The {solver.method} method cannot solve {subject}. Leave out --method.")
    if solver.signed:
        raise WireworkError(f"There are no negative weights in {subject}. Leave out --signed.")
