"""The report on a pooled reconstruction."""

from collections.abc import Callable, Sequence
from importlib import import_module

from wirework.connectome import Connectome
from wirework.pooled.inference.misfits import Misfits
from wirework.pooled.model.calibration import Calibration
from wirework.pooled.model.estimate import LEAST_PROBABILITY, Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment
from wirework.report.page import Section, Verdict, render_page
from wirework.report.pooled.pairs import pack_pairs, pair_sections
from wirework.report.pooled.sections.calibration import calibration_section
from wirework.report.pooled.sections.certainty import certainty_sections
from wirework.report.pooled.sections.classes import class_sections
from wirework.report.pooled.sections.columns import column_sections
from wirework.report.pooled.sections.settings import settings_section
from wirework.report.pooled.sections.signal import misfit_section, signal_section
from wirework.report.pooled.sections.truth import true_weights, truth_section
from wirework.report.pooled.sections.verdict import verdict_on


def render_report(
    estimate: Estimate, experiment: Experiment | SpecialExperiment, *, truth: Connectome | None = None
) -> str:
    """One offline HTML page on `estimate`, compared with `truth` if that is given."""
    if isinstance(experiment, SpecialExperiment):
        view = import_module(f"wirework.report.pooled.designs.{experiment.design}")
        return str(view.render(estimate, experiment, truth=truth))
    return render_sums(estimate, experiment, truth=truth)


def render_sums(
    estimate: Estimate,
    experiment: Experiment,
    *,
    truth: Connectome | None,
    title: str = "Reconstructed wiring diagram",
    recorded: Experiment | None = None,
    extra: Sequence[Section] = (),
    reword: Callable[[Verdict], Verdict] = lambda verdict: verdict,
) -> str:
    """The page of a plain experiment, or of a design that was reduced to one from `recorded`."""
    columns = {"weight": estimate.weights}
    listed = estimate.weights != 0
    if estimate.sd is not None:
        columns["sd"] = estimate.sd
    if estimate.probability is not None:
        columns["probability"] = estimate.probability
        listed = estimate.probability >= LEAST_PROBABILITY
    misfits = Misfits.of(experiment, estimate.predicted, estimate.misfit)
    checks = [signal_section(estimate, experiment, misfits), misfit_section(experiment, misfits)]
    if truth is not None:
        columns["truth"] = true_weights(estimate, truth)
        listed = listed | (columns["truth"] != 0)
        checks.append(truth_section(estimate, truth, listed))
    verdict, recorded = verdict_on(estimate, experiment), recorded or experiment
    if recorded.calibration is not None:
        checks.append(calibration_section(Calibration(recorded.calibration), recorded.recorded))
    return render_page(
        title,
        reword(verdict),
        [
            *pair_sections(listed, columns, directed=estimate.directed),
            *column_sections(estimate),
            *class_sections(estimate, experiment),
            *extra,
            *certainty_sections(estimate),
            *checks,
            settings_section(estimate),
        ],
        pack_pairs(estimate.pre_cells, estimate.post_cells, listed, columns),
    )
