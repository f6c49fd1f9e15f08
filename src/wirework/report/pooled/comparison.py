"""The folder and the report that a comparison leaves."""

from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.pooled.comparison import Comparison
from wirework.report.page import Section, Verdict, render_page
from wirework.report.summary import write_summary
from wirework.wording import counted, number, share

_OPTIONAL_FILES = "report.html", "ruined_trials.csv"
_SETTINGS = "signed", "dose", "seed"
_MOST_ROWS = 1000


def write_comparison(
    comparison: Comparison, path: StrPath, *, report: bool = True, force: bool = False
) -> None:
    """Write `differences.csv`, `candidates.csv`, both edge lists, `summary.json` and `report.html`."""
    with new_folder(path, force=force, stale=_OPTIONAL_FILES) as folder:
        _fill(folder, comparison, report=report)


def _fill(folder: Path, comparison: Comparison, *, report: bool) -> None:
    estimates = {"a": comparison.a, "b": comparison.b}
    write_table(comparison.differences(), folder / "differences.csv")
    write_table(comparison.pairs.drop(columns="differs"), folder / "candidates.csv")
    for name, estimate in estimates.items():
        write_table(estimate.edges(), folder / f"edges_{name}.csv")
    if ruined := {n: e.tables["ruined_trials"] for n, e in estimates.items() if "ruined_trials" in e.tables}:
        write_table(pd.concat(ruined, names=["experiment"]).reset_index(0), folder / "ruined_trials.csv")
    summary = {
        "differences": len(comparison.differences()),
        "expected_false": _expected_false(comparison),
        "together": comparison.together,
        "converged": comparison.a.converged and comparison.b.converged,
        "exact": comparison.a.exact and comparison.b.exact,
        "directed": comparison.a.directed,
        **{name: {"noise_sd": e.noise_sd, "expected_r2": e.expected_r2} for name, e in estimates.items()},
    }
    given = {name: comparison.a.settings[name] for name in _SETTINGS if name in comparison.a.settings}
    write_summary(folder, summary, warnings=comparison.warnings, settings={"fdr": comparison.fdr, **given})
    if report:
        (folder / "report.html").write_text(_render(comparison), encoding="utf-8")


def _expected_false(comparison: Comparison) -> float:
    return float((1 - comparison.differences()["probability"]).sum())


def _render(comparison: Comparison) -> str:
    found, pairs = comparison.differences(), comparison.pairs
    near = pairs[~pairs["differs"] & (pairs["probability"] > 0.1)]
    sections = [Section("weights", "Weights in A and B", "pooled/compared.html", _pictures(comparison))]
    for anchor, title, table in ("differences", "Differences", found), ("near", "Possible differences", near):
        if len(table):
            content = {"rows": table.head(_MOST_ROWS).to_dict("records"), "total": len(table)}
            sections.append(Section(anchor, title, "pooled/differences.html", content))
    return render_page("Comparison of two experiments", _verdict(comparison), sections)


def _verdict(comparison: Comparison) -> Verdict:
    a, b, rises = comparison.a, comparison.b, comparison.differences()["difference"] > 0
    figures = {"stronger in B": number(rises.sum()), "weaker in B": number((~rises).sum())}
    for name, estimate in ("A", a), ("B", b):
        if estimate.expected_r2 is not None:
            figures[f"expected r² of {name}"] = share(estimate.expected_r2)
    if not (a.converged and b.converged):
        explanation = "The method did not reach an answer. Do not rely on the differences below."
        return Verdict("bad", "Did not converge", explanation, comparison.warnings, figures)
    headline = f"{counted(len(rises), 'connection')} differ{'s' * (len(rises) == 1)}"
    if a.exact and b.exact:
        explanation = "Both wiring diagrams reproduce every signal exactly, so no difference is in doubt."
    elif len(rises):
        explanation = (
            f"At a false discovery rate of {100 * comparison.fdr:g}%. "
            f"About {_expected_false(comparison):.1f} of them are expected to be false. "
            "Small differences may have been missed."
        )
    else:
        explanation = "That does not show the two to be the same: small differences may be lost in the doubt."
    if not a.directed:
        explanation += " Directions cannot be told apart, so each weight is the sum of both."
    tone: Literal["good", "neutral"] = "good" if len(rises) or (a.exact and b.exact) else "neutral"
    return Verdict(
        tone, headline if len(rises) else "No difference found", explanation, comparison.warnings, figures
    )


def _pictures(comparison: Comparison) -> dict[str, object]:
    from matplotlib.axes import Axes

    from wirework.report import plots

    pairs, keys = comparison.pairs, ["pre", "post"]
    found, rest = pairs[pairs["differs"]], pairs[~pairs["differs"]]
    a, b = (
        each.edges().query("probability > 0.5")[[*keys, "weight"]] for each in (comparison.a, comparison.b)
    )
    both = a.merge(b, on=keys).merge(found[keys], how="left", indicator=True).query("_merge == 'left_only'")
    ways = 1 if comparison.a.directed else 2
    if ways == 2:
        both = both[both["pre"] < both["post"]]

    def weights(axes: Axes) -> None:
        plots.dots(axes, ways * both["weight_x"], ways * both["weight_y"])
        plots.crosses(axes, found["weight_a"], found["weight_b"], "differs")
        plots.equality_line(axes)

    def evidence(axes: Axes) -> None:
        plots.dots(axes, rest["difference"], rest["probability"])
        plots.crosses(axes, found["difference"], found["probability"], "differs")
        reach = max(np.abs(axes.get_xlim()))
        axes.set(xlim=(-reach, reach), ylim=(-0.03, 1.03))

    return {
        "together": comparison.together,
        "weights": plots.image(weights, "Weight in A", "Weight in B"),
        "evidence": plots.image(evidence, "Weight in B − weight in A", "Probability of a difference"),
    }
