"""One Markov chain over the inputs of a recorded cell, whose stimulated cells may fail to fire.

    signal[k] = offset + Σ_i dose[k, i] · fired[k, i] · weight[i] + noise[k]

The noise has a constant part, a part in proportion to each response (jitter), and rare spontaneous
events. A cell is hit with its `chance`, and then may fail. Weights are zero or log-normal.
The signal is in units of its own standard deviation.
In compiled code, `random` is a stream of each thread's own.
"""

import math
import random

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.compiled import compiled

# The scalars of the state. CENTRE and WIDTH are the log-normal's; LARGEST bounds it, since a weight
# far beyond any signal could always hide behind failures and spontaneous events.
OFFSET, NOISE, JITTER, FAILURE, DENSITY, EXCITATORY, CENTRE, WIDTH, LARGEST, TRUST = range(10)
# The rows of the per-trial state: the signal less the responses that fired, and their summed squares.
_LEFT, _POWER = range(2)
_STRAY = 0.01 / 10  # the share of trials with a spontaneous event, over the span of its size
_LEAST_NOISE = 1e-4
_TRUST_SCALE = 0.1  # of the coefficient of a standardised feature


@compiled("f8()")
def _stride() -> float:
    """A step of any of many sizes, so that none needs tuning."""
    return random.gauss(0.0, 1.0) * math.pow(10.0, -3 * random.random() ** 2)


@compiled("b1(f8)")
def _accepted(log_ratio: float) -> bool:
    return math.log(random.random() + 1e-300) < log_ratio


@compiled("f8(f8, f8, f8, f8, f8, f8)")
def _likelihood(
    left: float, power: float, response: float, offset: float, noise: float, jitter: float
) -> float:
    precision = 1 / (noise**2 + jitter**2 * (max(power, 0.0) + response**2))
    exponent = 0.5 * (left - offset - response) ** 2 * precision
    return _STRAY + (math.exp(-exponent) * math.sqrt(precision / (2 * math.pi)) if exponent < 30 else 0.0)


@compiled("UniTuple(f8, 2)(f8, f8, f8[::1])")
def _proposal(weight: float, birth: float, now: Floats) -> tuple[float, float]:
    """A birth, a death or a nudge, and its log odds before the trials are heard."""
    if weight == 0:
        sign = 1 if random.random() <= now[EXCITATORY] else -1
        return sign * math.exp(random.gauss(now[CENTRE], now[WIDTH])), birth
    if random.random() < 0.5:
        return 0.0, -birth
    nudge, size = 0.5 * _stride(), math.log(abs(weight)) - now[CENTRE]
    return weight * math.exp(nudge), -0.5 * ((size + nudge) ** 2 - size**2) / now[WIDTH] ** 2


@compiled("void(f8[::1], f8[::1], f8[::1], intp[::1], intp[::1], f8[::1], f8[::1], f8[:, ::1], f8[::1])")
def _update_cells(
    weights: Floats,
    lifts: Floats,
    responses: Floats,
    starts: Indices,
    trials: Indices,
    doses: Floats,
    chances: Floats,
    state: Floats,
    now: Floats,
) -> None:
    """Move each weight with its cell's failures summed out, then draw those failures and their rate."""
    offset, noise, jitter, failure = now[OFFSET], now[NOISE], now[JITTER], now[FAILURE]
    left, power, fired, failed = state[_LEFT], state[_POWER], 0, 0
    usual_birth, sharpness = math.log(now[DENSITY] / (1 - now[DENSITY]) / 2), 0.5 / noise**2
    for cell in range(len(weights)):
        weight, birth, needed = weights[cell], usual_birth + lifts[cell], math.log(random.random() + 1e-300)
        if weight == 0:
            # Most births are hopeless even if they would explain their trials' errors in full.
            best = birth
            for link in range(starts[cell], starts[cell + 1]):
                error = left[trials[link]] - offset
                best += sharpness * error**2 if error > 0 or now[EXCITATORY] < 1 else 0.0
            if best < needed:
                continue
        proposed, log_ratio = _proposal(weight, birth, now)
        proposed, ratio = weight if abs(proposed) > now[LARGEST] else proposed, 1.0
        for link in range(starts[cell], starts[cell + 1]):
            k, fires = trials[link], (1 - failure) * chances[link]
            left[k], power[k] = left[k] + responses[link], power[k] - responses[link] ** 2
            responses[link] = 0
            before = after = silent = _likelihood(left[k], power[k], 0.0, offset, noise, jitter)
            if weight != 0:
                heard = _likelihood(left[k], power[k], doses[link] * weight, offset, noise, jitter)
                before = silent + fires * (heard - silent)
            if proposed != 0:
                heard = _likelihood(left[k], power[k], doses[link] * proposed, offset, noise, jitter)
                after = silent + fires * (heard - silent)
            ratio *= after / before
            if not 1e-100 < ratio < 1e100:
                log_ratio, ratio = log_ratio + math.log(ratio), 1.0
        if needed < log_ratio + math.log(ratio):
            weights[cell] = weight = proposed
        if weight == 0:
            continue
        for link in range(starts[cell], starts[cell + 1]):
            k, response, fires = trials[link], doses[link] * weight, (1 - failure) * chances[link]
            heard = fires * _likelihood(left[k], power[k], response, offset, noise, jitter)
            silent = (1 - fires) * _likelihood(left[k], power[k], 0.0, offset, noise, jitter)
            if random.random() * (heard + silent) < heard:
                left[k], power[k] = left[k] - response, power[k] + response**2
                responses[link], fired = response, fired + 1
            elif random.random() * (1 - fires) < failure * chances[link]:  # or else it was not hit at all
                failed += 1
    now[FAILURE] = random.betavariate(1.0 + failed, 4.0 + fired)


@compiled("f8(f8[::1], f8, f8, f8)")
def _fit_of_sizes(sizes: Floats, centre: float, width: float, usual: float) -> float:
    """Log likelihood and prior of the log-normal. The prior keeps it from sinking into the noise."""
    total = -0.5 * (centre - usual) ** 2 - 0.5 * (math.log(width / 0.6) / 0.35) ** 2
    for size in sizes:
        total -= 0.5 * ((size - centre) / width) ** 2 + math.log(width)
    return total


@compiled("f8(f8[::1], f8[::1], f8[::1], f8, f8)")
def _fit_of_odds(weights: Floats, lifts: Floats, feature: Floats, level: float, nudge: float) -> float:
    """Log likelihood of which cells are connected, and the prior of the `level` of their log odds."""
    total = level - 10 * math.log1p(math.exp(level))
    for cell in range(len(weights)):
        log_odds = level + lifts[cell] + nudge * feature[cell]
        total += log_odds * (weights[cell] != 0) - math.log1p(math.exp(min(log_odds, 300.0)))
    return total


@compiled("void(f8[::1], f8[::1], f8[:, ::1], f8[::1], f8[::1])")
def _update_trust(weights: Floats, lifts: Floats, features: Floats, trust: Floats, now: Floats) -> None:
    """Move the coefficient of one feature, which is Cauchy beforehand, and then the density."""
    which, level = random.randrange(len(features)), math.log(now[DENSITY] / (1 - now[DENSITY]))
    feature, nudge = features[which], 0.6 * _stride()
    before, after = (
        _fit_of_odds(weights, lifts, feature, level, 0.0),
        _fit_of_odds(weights, lifts, feature, level, nudge),
    )
    odds = (_TRUST_SCALE**2 + trust[which] ** 2) / (_TRUST_SCALE**2 + (trust[which] + nudge) ** 2)
    if _accepted(after - before + math.log(odds)):
        trust[which], before = trust[which] + nudge, after
        for cell in range(len(lifts)):
            lifts[cell] += nudge * feature[cell]
    level += _stride()
    if _accepted(_fit_of_odds(weights, lifts, feature, level, 0.0) - before):
        now[DENSITY] = 1 / (1 + math.exp(-level))


@compiled("void(f8[::1], f8[::1], f8, b1, b1)")
def _update_prior(weights: Floats, now: Floats, usual_size: float, signed: bool, even: bool) -> None:
    sizes, edges, negative = np.empty(len(weights)), 0, 0
    for weight in weights:
        if weight != 0:
            sizes[edges] = math.log(abs(weight))
            edges, negative = edges + 1, negative + (weight < 0)
    if even:
        now[DENSITY] = random.betavariate(1.0 + edges, 9.0 + len(weights) - edges)
    now[EXCITATORY] = random.betavariate(1.0 + edges - negative, 1.0 + negative) if signed else 1.0
    centre, width = now[CENTRE] + _stride(), now[WIDTH] * math.exp(0.4 * _stride())
    before = _fit_of_sizes(sizes[:edges], now[CENTRE], now[WIDTH], usual_size)
    if _accepted(_fit_of_sizes(sizes[:edges], centre, width, usual_size) - before):
        now[CENTRE], now[WIDTH] = centre, width


@compiled("void(f8[:, ::1], f8[::1], f8)")
def _update_noise(state: Floats, now: Floats, least: float) -> None:
    best = -1e300
    for turn in range(4):  # the first only measures where we are
        offset = now[OFFSET] + (turn == 1) * 0.3 * now[NOISE] * _stride()
        noise = now[NOISE] * math.exp((turn == 2) * 0.3 * _stride())
        jitter = now[JITTER] * math.exp((turn == 3) * _stride())
        fit = -0.5 * (math.log(noise / 0.3) / 3) ** 2 - 0.5 * (math.log(jitter / 0.1) / 1.5) ** 2
        for k in range(state.shape[1]):
            fit += math.log(_likelihood(state[_LEFT, k], state[_POWER, k], 0.0, offset, noise, jitter))
        if noise >= least and _accepted(fit - best):
            now[OFFSET], now[NOISE], now[JITTER], best = offset, noise, jitter, fit


@compiled("void(intp[::1], f8[::1], f8[:, ::1], f8[::1])")
def _update_clipped(clipped: Indices, shortfalls: Floats, state: Floats, now: Floats) -> None:
    """Draw how far below its recorded value each clipped trial really was."""
    for place, k in enumerate(clipped):
        sd = math.sqrt(now[NOISE] ** 2 + now[JITTER] ** 2 * max(state[_POWER, k], 0.0))
        rise = random.gauss(now[OFFSET], sd) - state[_LEFT, k]
        if rise <= shortfalls[place]:
            shortfalls[place] -= rise
            state[_LEFT, k] += rise


@compiled(
    "UniTuple(f8[:, ::1], 2)"
    "(f8[::1], intp[::1], intp[::1], f8[::1], f8[::1], intp[::1], f8[:, ::1], f8, f8, b1, i8, i8)"
)
def run_chain(
    signal: Floats, starts: Indices, trials: Indices, doses: Floats, chances: Floats, clipped: Indices,
    features: Floats, usual_size: float, largest: float, signed: bool, sweeps: int, seed: int,
) -> tuple[Floats, Floats]:  # fmt: skip
    """Cell i is stimulated in `trials[starts[i]:starts[i + 1]]`. The first third of the sweeps is dropped.

    Over the others, returns each cell's mean weight, square and presence, and each sweep's scalars,
    followed by its coefficients of `features`, which lift the cells' log odds.
    """
    random.seed(seed)
    n_cells, dropped = len(starts) - 1, sweeps // 3
    weights, responses, state = np.zeros(n_cells), np.zeros(len(trials)), np.zeros((2, len(signal)))
    for k in range(len(signal)):
        state[_LEFT, k] = signal[k]
    now = np.array([0.0, 1.0, 0.1, 0.1, 0.05, 0.5 if signed else 1.0, usual_size, 0.6, largest])
    shortfalls, lifts, trust = np.zeros(len(clipped)), np.zeros(n_cells), np.zeros(len(features))
    moments, scalars = np.zeros((3, n_cells)), np.zeros((sweeps - dropped, len(now) + len(trust)))
    for sweep in range(sweeps):
        _update_cells(weights, lifts, responses, starts, trials, doses, chances, state, now)
        _update_clipped(clipped, shortfalls, state, now)
        _update_prior(weights, now, usual_size, signed, len(features) == 0)
        if len(features):
            _update_trust(weights, lifts, features, trust, now)
        # Noise is let down slowly, or the first explanation that fits would never be left.
        _update_noise(state, now, max(0.7 * (1 - sweep / (0.7 * dropped)) ** 3, _LEAST_NOISE))
        if sweep >= dropped:
            for scalar in range(len(now)):
                scalars[sweep - dropped, scalar] = now[scalar]
            for feature in range(len(trust)):
                scalars[sweep - dropped, len(now) + feature] = trust[feature]
            for cell in range(n_cells):
                moments[0, cell] += weights[cell] / len(scalars)
                moments[1, cell] += weights[cell] ** 2 / len(scalars)
                moments[2, cell] += (weights[cell] != 0) / len(scalars)
    return moments, scalars
