"""From a connectome, the noise and a wanted accuracy to a plan."""

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from numbers import Integral

from wirework.checks import check_count, check_range
from wirework.connectome import Connectome
from wirework.connectome.wiring import Kind, shown_edges
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats.journal import Journal
from wirework.formats.output import StrPath
from wirework.memory import available_bytes
from wirework.parallel import Workers
from wirework.pooled.planning import tables
from wirework.pooled.planning.advice import Advice
from wirework.pooled.planning.approaches import Circuit
from wirework.pooled.planning.result import Plan
from wirework.pooled.planning.rivals import Rivals
from wirework.pooled.planning.search import Goal
from wirework.pooled.planning.survey import Survey
from wirework.pooled.planning.sweeps.runner import outcomes
from wirework.pooled.planning.sweeps.runs import Colours, Noise, is_signed
from wirework.progress import Progress, silent

_FEWEST_COLOURS, _MOST_COLOURS, _MOST_CHOICES_OF_COLOURS = 6, 62, 10
_HIGHEST_R2 = 0.99999
_LOWEST_RATE = 0.001
_MOST_MINUTES = 1e6
_EXACT_SQUARED_ERROR = 0.2  # over all pairs; none is then off by a half
_BYTES_PER_PROCESS = 1.5e9


def plan(
    connectome: Connectome,
    *,
    r2: float = 0.9,
    rate: float | None = None,
    variability: float = 0.0,
    relative_noise: float = 0.0,
    additive_noise: float = 0.0,
    misidentified: float = 0.0,
    most_animals: int = 100_000,
    minutes_per_animal: float = 1.0,
    colours: int | Sequence[int] = (10, 20),
    missed: float = 0.0,
    misread: float = 0.0,
    kind: Kind = "chemical",
    seed: int = 0,
    scheduler: str | None = None,
    resume: StrPath | None = None,
    progress: Progress = silent,
) -> Plan:
    """Find by simulation how many animals give the accuracy `r2`. An `r2` of 1 means that no pair is wrong.

    The noise is as in `simulate`, and the labelling `rate` is chosen unless given. More than
    `most_animals` is out of reach. Colour codes are compared for each number of `colours`, with `missed`
    and `misread` as in `simulate_colours`. `scheduler` and `resume` are as in `sweep`. Each of
    `Plan.warnings` is also issued as a `WireworkWarning`.
    """
    noise = Noise(
        variability=variability,
        relative_noise=relative_noise,
        additive_noise=additive_noise,
        misidentified=misidentified,
    )
    codes = _colour_codes(colours, missed, misread)
    _check_settings(rate, most_animals, minutes_per_animal, seed)
    wiring = shown_edges(connectome, kind)
    _check_wiring(wiring, noise)
    progress("Sizing up the circuit", 0, None)
    circuit = Circuit(wiring, noise, seed)
    countable = _is_whole(wiring) and not is_signed(wiring)
    survey = Survey(circuit, _goal(r2, circuit), rate, codes if countable else [], seed)
    _carry_out(survey, scheduler, Journal(resume), progress)

    rivals = Rivals(wiring.chemical, variability)
    found = {
        "accuracy": tables.accuracy(survey.main),
        "rates": tables.rates(survey),
        "designs": tables.designs(survey, minutes_per_animal),
        "other_methods": rivals.needs(r2),
        "other_methods_by_effort": rivals.curves(),
    }
    settings = {
        "cells": len(wiring.cells),
        "edges": int(wiring.chemical.nnz),
        "kind": kind,
        "r2": float(r2),
        **{name: float(value) for name, value in vars(noise).items()},
        "most_animals": int(most_animals),
        "minutes_per_animal": float(minutes_per_animal),
        "colours": [each.colours for each in codes],
        "missed": float(missed),
        "misread": float(misread),
        "seed": int(seed),
    }
    advice = Advice(survey, found, settings)
    result = Plan(
        headline=advice.headline(),
        recommendation=advice.paragraphs(),
        animals=advice.animals,
        rate=advice.rate,
        within_reach=advice.within_reach,
        extrapolated=tables.is_extrapolated(survey.main),
        imaging_hours=advice.animals * minutes_per_animal / 60,
        tables=found,
        settings=settings,
        warnings=tuple(advice.warnings()),
    )
    for warning in result.warnings:
        warnings.warn(warning, WireworkWarning, stacklevel=2)
    return result


def _carry_out(survey: Survey, scheduler: str | None, journal: Journal, progress: Progress) -> None:
    with Workers(scheduler, most_processes=int(available_bytes() / _BYTES_PER_PROCESS)) as workers:
        if not survey.quick:
            workers.start_processes()
        steps = survey.steps()
        jobs = next(steps)
        for number in count(1):
            measured = outcomes(jobs, workers, journal, progress, f"Round {number}, simulation")
            with suppress(StopIteration):
                jobs = steps.send(measured)
                continue
            return


def _goal(r2: float, circuit: Circuit) -> Goal:
    if r2 != 1:
        check_range("r²", r2, most=1, inclusive=False)
        if r2 > _HIGHEST_R2:
            raise WireworkError(
                f"Cannot plan for r² {r2}. Give at most {_HIGHEST_R2}, or 1 for the exact wiring."
            )
        return Goal(r2)
    if circuit.noise.misidentified or not _is_whole(circuit.wiring):
        why = (
            "misidentified cells shrink every weight"
            if circuit.noise.misidentified
            else "the weights are not whole numbers"
        )
        raise WireworkError(
            f"The exact wiring is out of reach, since {why}. Give an r² below 1, such as 0.99."
        )
    return Goal(max(1 - _EXACT_SQUARED_ERROR / circuit.theory.variance, 0.99), exact=True)


def _colour_codes(colours: int | Sequence[int], missed: float, misread: float) -> list[Colours]:
    check_range("missed", missed, most=1)
    check_range("misread", misread, most=1)
    counts = sorted(set(colours)) if not isinstance(colours, int | Integral) else [int(colours)]
    if len(counts) > _MOST_CHOICES_OF_COLOURS:
        raise WireworkError(f"Give at most {_MOST_CHOICES_OF_COLOURS} numbers of colours to compare.")
    for each in counts:
        check_count("colours", each, least=_FEWEST_COLOURS)
        if each > _MOST_COLOURS:
            raise WireworkError(f"Cannot plan for {each} colours. Give at most {_MOST_COLOURS}.")
    return [Colours(colours=int(each), missed=missed, misread=misread) for each in counts]


def _check_settings(rate: float | None, most_animals: int, minutes_per_animal: float, seed: int) -> None:
    check_count("most animals", most_animals, least=1)
    check_count("seed", seed, least=0)
    if rate is not None:
        check_range("rate", rate, most=1, inclusive=False)
        if not _LOWEST_RATE <= rate <= 1 - _LOWEST_RATE:
            raise WireworkError(
                f"Cannot plan for a rate of {rate:g}. Give {_LOWEST_RATE} to {1 - _LOWEST_RATE}."
            )
    if not (math.isfinite(minutes_per_animal) and 0 < minutes_per_animal <= _MOST_MINUTES):
        raise WireworkError(
            f"Cannot use {minutes_per_animal:g} for minutes per animal. "
            f"Give a number above 0, up to {_MOST_MINUTES:,.0f}."
        )


def _check_wiring(wiring: Connectome, noise: Noise) -> None:
    weights = wiring.chemical
    if weights.nnz == len(wiring.cells) ** 2 and weights.data.min() == weights.data.max():
        raise WireworkError(
            "Every pair of cells has the same weight, so r² means nothing. Give another circuit."
        )
    if noise.variability and is_signed(wiring):
        raise WireworkError("Variability counts puncta, so it needs weights of 0 or more.")


def _is_whole(wiring: Connectome) -> bool:
    return not (wiring.chemical.data % 1).any()
