"""Split a design into a few strong directions and an even bulk.

Write a trial's labels as a multiple of the usual labels plus a deviation. The signal is then the
product of the two deviations with the weights (the bulk), plus a linear term in the weights' row
and column sums. Those sums are measured far more strongly than anything else, and message passing
diverges unless they are solved for apart.
"""

from functools import partial

import numpy as np

from wirework.arrays import Floats
from wirework.pooled.estimators.bayes.cholesky import inverse_root
from wirework.pooled.estimators.bayes.problem import Problem
from wirework.pooled.estimators.bayes.row_loops import subtract_and_project
from wirework.pooled.model.design import Design, blocks
from wirework.threads import in_parts

_FEW_TRIALS = 0.5  # per term; with fewer, the trials × trials system is the cheaper one
_STALE = 0.1  # root mean square change of the trials' weights past which their Gram matrix is redone


class Split:
    """`design.forward(weights) == bulk.forward(weights) + terms[:, :n_sums] @ sums(weights)`.

    The other columns of `terms` are the problem's nuisance terms.
    """

    def __init__(self, problem: Problem) -> None:
        pre, post = problem.design.pre, problem.design.post
        self.pre_rates, self.post_rates = pre.mean(0), post.mean(0)
        if problem.folded:  # the nuisance terms span the sums
            self.bulk = Design(pre - self.pre_rates, post - self.post_rates)
            self.terms: Floats = np.ascontiguousarray(problem.nuisance, np.float32)
            self.n_sums = 0
        else:
            self.n_sums = pre.shape[1] + post.shape[1]
            self.terms = np.empty((len(pre), self.n_sums + problem.nuisance.shape[1]), np.float32)
            self.terms[:, self.n_sums :] = problem.nuisance
            self.bulk = Design(np.empty_like(pre), np.empty_like(post))
            in_parts(partial(self._fill, problem.design), len(pre), 40.0 * self.terms.size)
        self._gram_weights: Floats = np.zeros(len(pre))
        self._gram: Floats = np.zeros(0)

    def _fill(self, design: Design, part: slice) -> None:
        rows, columns = slice(0, design.shape[0]), slice(design.shape[0], self.n_sums)
        for block in blocks(part):
            pre, post = design.pre[block], design.post[block]
            pre_level = (pre @ self.pre_rates / (self.pre_rates @ self.pre_rates))[:, None]
            post_level = (post @ self.post_rates / (self.post_rates @ self.post_rates))[:, None]
            self.bulk.pre[block] = pre - pre_level * self.pre_rates
            self.bulk.post[block] = post - post_level * self.post_rates
            # The total of all weights is in both the rows and the columns; each takes half.
            self.terms[block, rows] = (pre + self.bulk.pre[block]) * (post_level / 2)
            self.terms[block, columns] = (post + self.bulk.post[block]) * (pre_level / 2)

    def sums(self, values: Floats, power: int = 1) -> Floats:
        """Row sums, then column sums, weighted by labelling rate. Variances take `power` 2."""
        if not self.n_sums:
            return np.zeros(0)
        exact = values.astype(np.float64)
        return np.concatenate([exact @ self.post_rates**power, self.pre_rates**power @ exact])

    def total(self, values: Floats, sums: Floats) -> float:
        """The sum of `values`, moved evenly by as much as `sums` exceed their own."""
        rates = np.r_[self.pre_rates, self.post_rates][: self.n_sums]
        excess = rates @ (sums - self.sums(values)) / 2
        return float(values.sum() + excess / (self.pre_rates.mean() * self.post_rates.mean()))

    def spread(self, values: Floats, power: int = 1) -> Floats:
        """The adjoint of `sums`."""
        if not self.n_sums:
            return np.zeros(self.bulk.shape, np.float32)
        rows, columns = np.split(values[: self.n_sums].astype(np.float32), [len(self.pre_rates)])
        return np.stack([rows, self.pre_rates**power], 1) @ np.stack([self.post_rates**power, columns])

    def regress(
        self, residual: Floats, weights: Floats, variances: Floats, means: Floats | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Ridge regression on the terms, whose coefficients have prior `variances` and `means`.

        Returns the coefficients less their means, what they leave of `residual`, and the share of
        each one's prior variance that the trials remove.
        """
        scale = np.sqrt(variances)
        if len(residual) < _FEW_TRIALS * len(scale):
            return self._regress_by_trials(
                residual if means is None else residual - self.terms @ means, weights, scale
            )
        system = self._relative_gram(weights) * (weights.mean() * scale)
        system *= scale[:, None]
        # The Gram matrix has float32's rounding, which must not make it indefinite.
        diagonal = np.einsum("ii->i", system)
        diagonal += 1 + 2e-6 * diagonal
        inverse = inverse_root(system)
        shift, residual = np.zeros(len(scale)), residual.copy()
        pull = subtract_and_project(self.terms, shift if means is None else means, residual, weights)
        for _ in range(2):  # the second pass makes up for a stale Gram matrix
            step = scale * ((inverse @ (scale * pull - shift / scale)) @ inverse)
            shift += step
            pull = subtract_and_project(self.terms, step, residual, weights)
        return shift, residual, 1 - np.einsum("ij,ij->j", inverse, inverse)

    def _regress_by_trials(
        self, residual: Floats, weights: Floats, scale: Floats
    ) -> tuple[Floats, Floats, Floats]:
        roots = np.sqrt(weights)
        table = self.terms * scale * roots[:, None]
        system = table @ table.T
        np.einsum("ii->i", system)[:] += 1 + 1e-12 * system.diagonal()
        inverse = inverse_root(system)
        white = inverse @ table
        shift = scale * ((inverse @ (roots * residual)) @ white)
        return shift, residual - self.terms @ shift, np.einsum("kt,kt->t", white, white)

    def _relative_gram(self, weights: Floats) -> Floats:
        relative = weights / weights.mean()
        change = relative - self._gram_weights
        if np.sqrt(np.mean(change**2)) > _STALE or (change > 1).any():
            roots = np.sqrt(relative).astype(np.float32)[:, None]

            def gram(part: slice) -> Floats:
                total = np.zeros((self.terms.shape[1],) * 2)
                for block in blocks(part):
                    rows = self.terms[block] * roots[block]
                    total += rows.T @ rows
                return total

            flops = self.terms.size * self.terms.shape[1]
            self._gram, self._gram_weights = np.sum(in_parts(gram, len(roots), flops), axis=0), relative
        return self._gram
