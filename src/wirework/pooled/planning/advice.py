"""The recommendation, in plain words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from wirework.pooled.inference.methods import Solver
from wirework.pooled.planning import tables
from wirework.pooled.planning.rivals import EM
from wirework.pooled.planning.survey import Survey

_LARGE_MEMORY = 16e9
_WORTH_CHANGING = 0.85  # of the animals
_DURATIONS = ("minute", 1 / 60, 2), ("hour", 1, 48), ("day", 24, 24 * 365), ("year", 24 * 365, math.inf)


@dataclass(frozen=True)
class Advice:
    survey: Survey
    tables: dict[str, pd.DataFrame]
    settings: dict[str, Any]

    @property
    def animals(self) -> int:
        return tables.animals_of(self.survey.main)

    @property
    def rate(self) -> float:
        return self.survey.main.approach.job.run.rate

    @property
    def within_reach(self) -> bool:
        return bool(self.survey.main.checks) and self.animals <= self.settings["most_animals"]

    @property
    def _wanted(self) -> str:
        return "the exact wiring" if self.survey.goal.exact else f"r² {self.settings['r2']:g}"

    def headline(self) -> str:
        wanted = self._wanted.replace("the", "The")
        if not self.survey.main.checks:
            return f"{wanted} may be out of reach with one total per animal"
        if not self.within_reach:
            limit = f"{self.settings['most_animals']:,} animals and one total per animal"
            return f"{wanted} is out of reach with {limit}"
        about = "about " if tables.is_extrapolated(self.survey.main) else ""
        return f"Use {about}{self.animals:,} animals, with {_labelled(self.rate)}, for {self._wanted}"

    def paragraphs(self) -> tuple[str, ...]:
        parts = self._on_animals(), self._on_rates(), self._on_designs(), self._on_rivals()
        return tuple(text for part in parts if (text := " ".join(part)))

    def warnings(self) -> Iterator[str]:
        circuit, main = self.survey.circuit, self.survey.main
        cells = len(circuit.wiring.cells)
        if circuit.simulated is not circuit.wiring:
            yield (
                f"The circuit is too large to simulate. Every number of animals is extrapolated, from a "
                f"miniature of {len(circuit.simulated.cells):,} cells."
            )
        elif main.approach.extrapolated:
            yield (
                "The experiment is too long to simulate. With one total per animal, the numbers are "
                "extrapolated from simulations with less noise."
            )
        for search in main, *self.survey.others:
            if not search.checks:
                yield f"No simulation confirmed the animals for {search.approach.name}: there may be too few."
        if not any(vars(circuit.noise).values()):
            yield (
                "This plan assumes no noise, and identical animals. Give --noise, --variability and "
                "--misidentified as you expect them: they can multiply the animals needed."
            )
        memory = Solver("bayes", False, None, None, 0).bytes_needed(self.animals, cells, cells)
        if self.within_reach and memory > _LARGE_MEMORY:
            yield f"Reconstructing from so many animals will need about {memory / 1e9:,.0f} GB of memory."

    def _on_animals(self) -> Iterator[str]:
        main, minutes = self.survey.main, self.settings["minutes_per_animal"]
        if not main.checks:
            yield f"No simulation reached it reliably. Expect it to take {self.animals:,} animals or more."
        elif not self.within_reach:
            most = self.settings["most_animals"]
            r2 = tables.r2_from(main, most)
            yield f"With a safe margin it would take about {self.animals:,}, with {_labelled(self.rate)}."
            yield f"{most:,} would give r² " + (
                "below 0.05." if r2 < 0.05 else f"of about {min(r2, 0.99):.2f}."
            )
        elif not main.approach.extrapolated:
            low, high = (f"{extreme(point.r2 for point in main.checks):.3f}" for extreme in (min, max))
            scores = "" if main.goal.exact else f", with r² {low}" + ("" if low == high else f" to {high}")
            yield f"All {len(main.checks)} fresh simulations of that experiment reached it{scores}."
        if tables.is_extrapolated(main):
            yield "That is extrapolated, not simulated as it stands."
        time = duration(self.animals * minutes / 60)
        yield f"At {duration(minutes / 60)} per animal, {self.animals:,} need {time} of microscope time."

    def _on_rates(self) -> Iterator[str]:
        needed, best = self.tables["rates"].set_index("rate")["animals"], self.survey.best_rate()
        if best != self.rate and needed[best] < _WORTH_CHANGING * self.animals:
            yield f"Change the rate if you can: with {_labelled(best)}, about {needed[best]:,} would do."
        elif best == self.rate != 0.5:
            yield f"Labelling half of the cells, as the papers do, would take about {needed[0.5]:,} animals."
        else:
            yield "No other labelling rate that was tried does much better."

    def _on_designs(self) -> Iterator[str]:
        regions, *colours = self.tables["designs"].to_dict("records")[1:]
        yield (
            f"Counting puncta in each of {regions['design']}, with {_labelled(regions['rate'])}, "
            f"would take {_animals(regions)}."
        )
        if colours:
            needs = ", or ".join(f"{_animals(row)} with {row['design']}" for row in colours)
            missed, misread = self.settings["missed"], self.settings["misread"]
            errors = f"{_percent(missed)} of puncta are missed and {_percent(misread)} misread"
            provided = errors if missed or misread else "no punctum is missed or misread"
            yield f"Colour codes would take {needs}, if {provided}."
        elif self.settings["colours"]:
            yield "Colour codes were left out: they count puncta, and these weights are not counts."

    def _on_rivals(self) -> Iterator[str]:
        for row in self.tables["other_methods"].to_dict("records"):
            name, work = row["method"].capitalize(), "person-years" if row["method"] == EM else "years"
            if math.isnan(row["effort"]):
                yield f"{name} would see a connection in one animal only, and reach r² {row['best_r2']:.2f}."
            else:
                span = " to ".join(two_figures(row[end]) for end in ("fewest_years", "most_years"))
                yield f"{name} would take {span} {work}, if flawless and at the papers' pace."


def _animals(design: dict[Any, Any]) -> str:
    if not design["confirmed"]:
        return f"{design['animals']:,} animals or more (no simulation got there)"
    return f"about {design['animals']:,} animals{' (extrapolated)' if design['extrapolated'] else ''}"


def _labelled(rate: float) -> str:
    return f"{_percent(rate)} of the cells labelled"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def two_figures(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10f}".rstrip("0").rstrip(".")


def duration(hours: float) -> str:
    unit, length = next((unit, length) for unit, length, most in _DURATIONS if hours < most)
    count = two_figures(hours / length)
    return f"{count} {unit}{'' if count == '1' else 's'}"
