"""How far the learned prior leans on each hint."""

from collections.abc import Sequence

import numpy as np

from wirework.pooled.estimators.bayes.model import Iterate, Messages
from wirework.pooled.estimators.bayes.prior import Structure, index_of
from wirework.pooled.model.hints import Hint, Trust

_LOG_ODDS = np.linspace(-40, 40, 801)


def trust_in(hints: Sequence[Hint], last: Iterate[Messages], structure: Structure) -> dict[str, Trust]:
    """The hints' features are the structure's last. Empty if there were too few edges to learn from."""
    prior, messages, unknown = last.prior, last.messages, structure.unknown
    if prior.regression is None or not any(hint.name for hint in hints):
        return {}
    table = prior.features(messages.evidence, prior.posterior(messages.lesson), structure)
    mean, covariance = prior.regression.mean[:-2], prior.regression.covariance
    if len(table) != len(mean) or len(table) == 1:
        return {}
    found, end, index = {}, len(table), index_of(prior.log_odds)[0]
    for hint in reversed(hints):
        own, end = slice(end - hint.n_features, end), end - hint.n_features
        if hint.name and hint.n_features:
            without = np.interp(index - mean[own] @ table[own], index_of(_LOG_ODDS)[0], _LOG_ODDS)
            raised, edge = (prior.log_odds - without)[unknown], last.belief.probability[unknown] + 1e-12
            chi_squared = mean[own] @ np.linalg.solve(covariance[own, own], mean[own])
            log_factor = np.average(raised, weights=edge) - raised.mean()
            found[hint.name] = Trust(float(log_factor), float(chi_squared), hint.n_features)
    return found
