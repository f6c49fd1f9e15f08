"""Electron microscopy and paired recordings: figure 9 of the stochastic GRASP paper, as expectations.

The paper describes its two models in words. Here, `effort` is the share of the synapses imaged or of
the pairs tested. Both methods see a connection in one animal only, so variability limits them.
"""

import numpy as np
import pandas as pd
from scipy import sparse

EM, PAIRS = "electron microscopy", "paired recordings"
ERROR_RATES = {EM: (0.0, 0.01, 0.03, 0.1), PAIRS: (0.0, 0.2, 0.4, 0.6)}

# The paper's estimates: one to two person-years for 2,500 connections, and 10 to 100 pairs a day.
_EM_YEARS_PER_CONNECTION = 1 / 2500, 2 / 2500
_YEARS_PER_PAIR = 1 / 100 / 365, 1 / 10 / 365
_STEPS = np.linspace(0, 1, 1001)


class Rivals:
    def __init__(self, weights: sparse.csr_array, variability: float = 0.0) -> None:
        counts = abs(weights)
        if (counts.data % 1).any():  # as if the median connection had two synapses
            counts.data = np.ceil(2 * counts.data / np.median(counts.data))
        self._pairs, self._edges, self._variability = float(counts.shape[0]) ** 2, counts.nnz, variability
        synapses, squares = counts.sum(1), counts.power(2).sum(1)
        self._by_chance = float(np.sum(counts.sum(0) ** 2)) / counts.shape[0]
        """The product with the truth if every synapse were given to a random cell."""
        # Cells with equally many outputs fare alike.
        self._lengths, group = np.unique(synapses[synapses > 0], return_inverse=True)
        self._synapses, self._squares = (
            np.bincount(group, each[synapses > 0]) for each in (synapses, squares)
        )

    def r2(self, method: str, effort: float, error_rate: float) -> float:
        return self._traced(effort, error_rate) if method == EM else self._recorded(effort * (1 - error_rate))

    def curves(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"method": method, "error_rate": rate, "effort": effort, "r2": self.r2(method, effort, rate)}
            for method, rates in ERROR_RATES.items()
            for rate in rates
            for effort in np.arange(21) / 20
        )

    def needs(self, r2: float) -> pd.DataFrame:
        """Per method: the effort and years that `r2` takes with no errors, and the errors it can bear."""
        rows = []
        for method, years in (EM, _EM_YEARS_PER_CONNECTION), (PAIRS, _YEARS_PER_PAIR):
            effort = next((step for step in _STEPS if self.r2(method, step, 0) >= r2 - 1e-9), np.nan)
            size = (self._edges if method == EM else self._pairs) * effort
            rows.append(
                {
                    "method": method,
                    "best_r2": self.r2(method, 1, 0),
                    "effort": effort,
                    "fewest_years": size * years[0],
                    "most_years": size * years[1],
                    "most_error_rate": self.most_error_rate(method, r2),
                }
            )
        return pd.DataFrame(rows)

    def most_error_rate(self, method: str, r2: float) -> float:
        rates = np.r_[_STEPS[:0:-1], _STEPS[9::-1] / 10]
        return float(next((rate for rate in rates if self.r2(method, 1, rate) >= r2 - 1e-9), np.nan))

    def _recorded(self, seen: float) -> float:
        """Each connection is found with chance `seen`, and otherwise taken as absent."""
        total, squares = self._synapses.sum(), self._squares.sum()
        return self._correlation(seen * total, seen * (squares + self._variability * total), seen * squares)

    def _traced(self, effort: float, error_rate: float) -> float:
        """A cell's outputs lie along its axon in random order. An error gives the rest to a random cell."""
        n, intact = self._lengths, 1 - error_rate
        attached = joined = np.ones(len(n))  # the chance for a synapse and its soma, and for two synapses
        if error_rate:
            broken = 1 - intact**n
            attached = intact * broken / (n * error_rate)
            joined = 2 * intact * (n * error_rate - broken) / (n * np.maximum(n - 1, 1) * error_rate**2)
        total = self._synapses.sum()
        kept = attached @ self._synapses / total
        twosomes = self._squares - (1 - self._variability) * self._synapses
        squares = effort * total + effort**2 * (joined @ twosomes + (1 - kept**2) * self._by_chance)
        products = effort * (attached @ self._squares + (1 - kept) * self._by_chance)
        return self._correlation(effort * total, squares, products)

    def _correlation(self, total: float, squares: float, products: float) -> float:
        """From the estimate's sum, its sum of squares, and the sum of its products with the truth."""
        mean = self._synapses.sum() / self._pairs
        spreads = (squares - total**2 / self._pairs) * (self._squares.sum() - mean**2 * self._pairs)
        return float(min((products - total * mean) ** 2 / spreads, 1)) if spreads > 0 else 0.0
