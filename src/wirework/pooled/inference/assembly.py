"""Put the columns' fits together: regions add up, and recorded cells stand side by side."""

import numpy as np
import pandas as pd

from wirework.arrays import Floats
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.inference import doubts
from wirework.pooled.inference.columns import Column
from wirework.pooled.inference.held_out import held_out_scores
from wirework.pooled.inference.knowledge.account import account
from wirework.pooled.inference.methods import Solver
from wirework.pooled.inference.misfits import Misfits
from wirework.pooled.inference.noise_parts import between_animals
from wirework.pooled.model.estimate import LEAST_PROBABILITY, Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.hints import Trust
from wirework.wording import listed


class Assembly:
    def __init__(self, experiment: Experiment, solver: Solver) -> None:
        self._experiment, self._solver = experiment, solver
        self._regions = experiment.post is not None and len(experiment.signal_columns) > 1
        shape = len(experiment.pre_cells), len(experiment.post_cells)
        self._weights, self._variance, self._absent = np.zeros(shape), np.zeros(shape), np.ones(shape)
        self._predicted, self._misfit = np.full((2, *experiment.signal.shape), np.nan)
        self._held_out = np.full((3, *experiment.signal.shape), np.nan)
        self._trust: list[dict[str, Trust]] = []
        self._endings: dict[int, dict[str, object]] = {}
        self._by_region: list[pd.DataFrame] = []
        self._notes: dict[str, list[str]] = {}
        self._settings: dict[str, float | bool | str] = {}
        self._whole: list[bool] = []
        self._directed = True

    def add(self, column: Column) -> None:
        experiment, fit, labels = self._experiment, column.fit, column.labels
        name, trials = experiment.signal_columns[column.number], (column.measured, column.number)
        pairs = column.pairs(experiment)
        values = {"weight": labels.weights_of_cells(fit.weights)}
        self._weights[pairs] += values["weight"]
        if fit.sd is not None and fit.probability is not None:
            values["sd"], values["probability"] = labels.doubts_of_cells(fit.weights, fit.sd, fit.probability)
            self._variance[pairs] += values["sd"] ** 2
            self._absent[pairs] *= 1 - values["probability"]
        if self._regions:
            self._by_region.append(self._edges_of_region(name, values))
        self._predicted[trials] = fit.predicted
        self._misfit[trials] = _misfit(fit, experiment.signal[trials], self._predicted[trials])
        if fit.held_out is not None and fit.noise_variance is not None:
            self._held_out[:, *trials] = *fit.held_out, fit.noise_variance
        self._trust.append(fit.trust)
        self._endings[column.number] = {
            "converged": fit.converged,
            "exact": (fit.exact or (self._regions and not experiment.signal[trials].any()))
            and labels.decides_all,
            "iterations": fit.iterations,
            "noise_sd": np.nan if fit.noise_variance is None else np.sqrt(fit.noise_variance.mean()),
            **fit.settings,
        }
        self._settings, self._directed = fit.settings, self._directed and not labels.folded
        if fit.weights.any():
            self._whole.append(fit.whole_numbers)
        for note in (*labels.notes, *fit.warnings):
            self._notes.setdefault(note, []).append(name)

    def _edges_of_region(self, region: str, values: dict[str, Floats]) -> pd.DataFrame:
        kept = (
            values["probability"] >= LEAST_PROBABILITY if "probability" in values else values["weight"] != 0
        )
        rows, columns = np.nonzero(kept)
        pre, post = (
            np.array(cells, object) for cells in (self._experiment.pre_cells, self._experiment.post_cells)
        )
        known = {name: each[kept] for name, each in values.items()}
        table = pd.DataFrame({"pre": pre[rows], "post": post[columns], "region": region, **known})
        return table.reindex(columns=["pre", "post", "region", "weight", "sd", "probability"])

    def estimate(self, seconds: float) -> Estimate:
        experiment, solver = self._experiment, self._solver
        endings = pd.DataFrame.from_dict(self._endings, orient="index").sort_index()
        unsolved = ~np.isin(np.arange(len(experiment.signal_columns)), endings.index)
        if experiment.post is None:
            self._variance[:, unsolved] = self._absent[:, unsolved] = np.nan
        bayesian, exact = solver.method == "bayes", bool(endings["exact"].all() and not unsolved.any())
        expected_r2 = doubts.expected_r2(self._weights, self._variance) if bayesian else None
        notes = [_about(note, names, len(endings)) for note, names in self._notes.items()]
        notes += doubts.of_signal(experiment, unsolved, solver.signed)
        if not exact:
            notes += doubts.of_trial_count(experiment, self._weights, expected_r2)
        tables, misfits = self._tables(endings), Misfits.of(experiment, self._predicted, self._misfit)
        if misfits.trials:
            tables["ruined_trials"] = misfits.table
            notes.append(misfits.warning(set_aside=bayesian))
        if solver.knowledge:
            tables["priors"], remarks = account(
                solver.knowledge, experiment.pre_cells, experiment.post_cells, self._trust
            )
            notes += remarks
        error, uncertainty, noise = np.where(misfits.flagged, np.nan, self._held_out)
        held_out_r2, held_out_error = held_out_scores(experiment, error)
        judged = np.isfinite(error)
        variation = between_animals(
            *(x[judged] for x in (experiment.signal - error, error, uncertainty, noise))
        )
        noise_variance = float(np.mean(endings["noise_sd"].to_numpy() ** 2))
        own = (
            self._settings
            if len(endings) == 1
            else {"lambda": solver.penalty}
            if solver.method == "lasso"
            else {}
        )
        return Estimate(
            pre_cells=experiment.pre_cells,
            post_cells=experiment.post_cells,
            weights=self._weights,
            sd=np.sqrt(self._variance) if bayesian else None,
            probability=1 - self._absent if bayesian else None,
            predicted=self._predicted,
            misfit=self._misfit,
            method=solver.method,
            converged=bool(endings["converged"].all()),
            iterations=int(endings["iterations"].max()),
            seconds=seconds,
            noise_sd=None if np.isnan(noise_variance) else noise_variance**0.5,
            exact=exact and bool(self._whole),
            whole_numbers=bool(self._whole) and all(self._whole),
            directed=self._directed,
            expected_r2=expected_r2,
            held_out_r2=held_out_r2,
            held_out_error=held_out_error,
            animal_variation=variation,
            ruined_trials=misfits.trials,
            settings={
                "signed": solver.signed,
                "dose": solver.dose,
                "max_iterations": solver.max_iterations,
                "seed": solver.seed,
                **own,
            },
            warnings=tuple(notes),
            tables=tables,
        )

    def _tables(self, endings: pd.DataFrame) -> dict[str, pd.DataFrame]:
        names = [self._experiment.signal_columns[number] for number in endings.index]
        endings = endings.reset_index(drop=True)
        if self._experiment.post is None:
            endings.insert(0, "cell", names)
            return {"recorded_cells": endings}
        if not self._regions:
            return {}
        endings.insert(0, "region", names)
        edges = pd.concat(self._by_region)
        strongest_first = edges.sort_values(
            "weight", key=np.abs, ascending=False, kind="stable", ignore_index=True
        )
        return {"edges_by_region": strongest_first, "regions": endings}


def _about(note: str, columns: list[str], n_columns: int) -> str:
    return note if len(columns) == n_columns else f"For {listed(columns)}: {note}"


def _misfit(fit: Fit, signal: Floats, predicted: Floats) -> Floats:
    if fit.held_out_error is not None:
        return fit.held_out_error
    residual = signal - predicted
    typical = 1.4826 * float(np.median(np.abs(residual)))  # the sd, if residuals are Gaussian
    least = max(typical, 0.25 * float(residual.std()), 1e-3 * float(np.abs(signal).mean()), 1e-300)
    # Noise may grow in proportion to the signal, which would make every large signal seem ruined.
    relative = np.abs(predicted) / (np.median(np.abs(predicted)) or np.inf)
    return np.asarray(residual / (least * np.maximum(relative, 1)))
