"""The estimate beside a known wiring diagram."""

from matplotlib.axes import Axes
from scipy import sparse

from wirework.arrays import Mask
from wirework.connectome import Connectome
from wirework.connectome.scores import score
from wirework.pooled.model.estimate import Estimate, PerPair, values_at
from wirework.report import plots
from wirework.report.page import Section
from wirework.wording import number, share


def true_weights(estimate: Estimate, truth: Connectome) -> PerPair:
    """What a perfect estimate would hold, as sparse as `estimate` is."""
    weights = _knowable(truth, estimate).to_scipy(estimate.pre_cells, estimate.post_cells)
    return weights if sparse.issparse(estimate.weights) else weights.toarray()


def truth_section(estimate: Estimate, truth: Connectome, listed: Mask) -> Section:
    true = true_weights(estimate, truth)
    # Without directions a single synapse is half in each, so the scores are of both added.
    both = 1 if estimate.directed else 2
    scores = score(
        Connectome.from_matrix(both * estimate.weights * listed, estimate.pre_cells, estimate.post_cells),
        Connectome.from_matrix(both * true, estimate.pre_cells, estimate.post_cells),
    )

    def agreement(axes: Axes) -> None:
        plots.dots(axes, *(values_at(weights, *listed.nonzero()) for weights in (true, estimate.weights)))
        plots.equality_line(axes)

    content = {
        "figures": {
            "r²": share(scores.r2),
            "precision": share(scores.precision),
            "recall": share(scores.recall),
            "wrong pairs": number(scores.wrong_pairs),
        },
        "agreement": plots.image(agreement, "True weight", "Estimated weight"),
        "directed": estimate.directed,
        "outside": truth.chemical.nnz - truth.to_scipy(estimate.pre_cells, estimate.post_cells).nnz,
    }
    return Section("truth", "Comparison with the truth", "pooled/truth.html", content)


def _knowable(truth: Connectome, estimate: Estimate) -> Connectome:
    if estimate.directed:
        return truth
    return Connectome(truth.cells, (truth.chemical + truth.chemical.T) / 2)
