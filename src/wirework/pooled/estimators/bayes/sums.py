"""Split a design into a few strong directions and an even bulk.

Write a trial's labels as a multiple of the usual labels plus a deviation. The signal is then the
product of the two deviations with the weights (the bulk), plus a linear term in the weights' row
and column sums. Those sums are measured far more strongly than anything else, and message passing
diverges unless they are solved for apart.
"""

import numpy as np

from wirework.pooled.arrays import Floats
from wirework.pooled.designs import Design
from wirework.pooled.estimators.bayes.cholesky import inverse_root
from wirework.pooled.estimators.bayes.problem import Problem
from wirework.pooled.threads import in_parts

_STALE = 0.1  # root mean square change of the trials' weights past which their Gram matrix is redone


class Split:
    """`design.forward(weights) == bulk.forward(weights) + terms[:, :n_sums] @ sums(weights)`.

    The other columns of `terms` are the problem's nuisance terms.
    """

    def __init__(self, problem: Problem) -> None:
        pre, post = problem.design.pre, problem.design.post
        self.pre_rates, self.post_rates = (
            x.mean(0, dtype=np.float64).astype(np.float32) for x in (pre, post)
        )
        if problem.folded:  # the nuisance terms span the sums
            self.bulk = Design(pre - self.pre_rates, post - self.post_rates)
            self.terms: Floats = problem.nuisance.astype(np.float32)
            self.n_sums = 0
        else:
            pre_level, post_level = (
                (labels @ rates / (rates @ rates))[:, None]
                for labels, rates in ((pre, self.pre_rates), (post, self.post_rates))
            )
            self.bulk = Design(pre - pre_level * self.pre_rates, post - post_level * self.post_rates)
            n_pre, self.n_sums = pre.shape[1], pre.shape[1] + post.shape[1]
            self.terms = np.empty((len(pre), self.n_sums + problem.nuisance.shape[1]), np.float32)
            np.multiply(pre + self.bulk.pre, post_level / 2, out=self.terms[:, :n_pre])
            np.multiply(post + self.bulk.post, pre_level / 2, out=self.terms[:, n_pre : self.n_sums])
            self.terms[:, self.n_sums :] = problem.nuisance
        self._gram_weights: Floats = np.zeros(len(pre))
        self._gram: Floats = np.zeros(0)

    def sums(self, values: Floats, power: int = 1) -> Floats:
        """Row sums, then column sums, weighted by labelling rate. Variances take `power` 2."""
        if not self.n_sums:
            return np.zeros(0)
        exact = values.astype(np.float64)
        return np.r_[exact @ self.post_rates**power, self.pre_rates**power @ exact]

    def spread(self, values: Floats, power: int = 1) -> Floats:
        """The adjoint of `sums`."""
        if not self.n_sums:
            return np.zeros(self.bulk.shape, np.float32)
        rows, columns = np.split(values[: self.n_sums].astype(np.float32), [len(self.pre_rates)])
        return np.c_[rows, self.pre_rates**power] @ np.stack([self.post_rates**power, columns])

    def signal(self, coefficients: Floats) -> Floats:
        return (self.terms @ coefficients.astype(np.float32)).astype(np.float64)

    def regress(self, residual: Floats, weights: Floats, variances: Floats) -> tuple[Floats, Floats, Floats]:
        """Ridge regression on the terms, whose coefficients have prior `variances`.

        Returns the coefficients, what they leave of `residual`, and the share of each one's prior
        variance that the trials remove.
        """
        scale = np.sqrt(variances)
        system = self._weighted_gram(weights) * scale * scale[:, None]
        # The Gram matrix has float32's rounding, which must not make it indefinite.
        diagonal = np.einsum("ii->i", system)
        diagonal += 1 + 2e-6 * diagonal
        inverse = inverse_root(system)
        coefficients = np.zeros(len(scale))
        for _ in range(2):  # the second pass makes up for a stale Gram matrix
            pull = scale * ((weights * residual).astype(np.float32) @ self.terms) - coefficients / scale
            step = scale * ((inverse @ pull) @ inverse)
            coefficients += step
            residual = residual - self.signal(step)
        return coefficients, residual, 1 - np.einsum("ij,ij->j", inverse, inverse)

    def _weighted_gram(self, weights: Floats) -> Floats:
        relative = weights / weights.mean()
        change = relative - self._gram_weights
        if np.sqrt(np.mean(change**2)) > _STALE or (change > 1).any():
            roots = np.sqrt(relative).astype(np.float32)[:, None]

            def gram(part: slice) -> Floats:
                rows = self.terms[part] * roots[part]
                return (rows.T @ rows).astype(np.float64)

            flops = self.terms.size * self.terms.shape[1]
            self._gram, self._gram_weights = np.sum(in_parts(gram, len(roots), flops), axis=0), relative
        return self._gram * weights.mean()
