"""The report on a pooled reconstruction."""

from importlib import import_module

from wirework.connectome import Connectome
from wirework.pooled.estimate import LEAST_PROBABILITY, Estimate
from wirework.pooled.experiment import Experiment
from wirework.pooled.kinds import SpecialExperiment
from wirework.report.page import Section, render_page
from wirework.report.pairs import pack_pairs, pair_sections
from wirework.report.pooled.signal import Misfits, misfit_section, signal_section
from wirework.report.pooled.truth import true_weights, truth_section
from wirework.report.pooled.verdict import verdict_on


def render_report(
    estimate: Estimate, experiment: Experiment | SpecialExperiment, *, truth: Connectome | None = None
) -> str:
    """One offline HTML page on `estimate`, compared with `truth` if that is given."""
    if isinstance(experiment, SpecialExperiment):
        view = import_module(f"wirework.report.pooled.{experiment.design}")
        return str(view.render(estimate, experiment, truth=truth))
    columns = {"weight": estimate.weights}
    listed = estimate.weights != 0
    if estimate.sd is not None:
        columns["sd"] = estimate.sd
    if estimate.probability is not None:
        columns["probability"] = estimate.probability
        listed = estimate.probability >= LEAST_PROBABILITY
    misfits = Misfits.of(estimate, experiment)
    checks = [signal_section(estimate, experiment, misfits), misfit_section(estimate, experiment, misfits)]
    if truth is not None:
        columns["truth"] = true_weights(estimate, truth)
        listed = listed | (columns["truth"] != 0)
        checks.append(truth_section(estimate, truth, listed))
    return render_page(
        "Reconstructed wiring diagram",
        verdict_on(estimate, experiment, misfits),
        [*pair_sections(listed, columns, directed=estimate.directed), *checks, _settings_section(estimate)],
        pack_pairs(estimate.pre_cells, estimate.post_cells, listed, columns),
    )


def _settings_section(estimate: Estimate) -> Section:
    settings = {
        "method": estimate.method,
        "converged": estimate.converged,
        "iterations": estimate.iterations,
        "seconds to solve": estimate.seconds,
        "noise sd": estimate.noise_sd,
        "whole numbers": estimate.whole_numbers,
        **{name.replace("_", " "): value for name, value in estimate.settings.items()},
    }
    return Section("settings", "Settings", "settings.html", {"settings": settings})
