"""What every estimator returns."""

from dataclasses import dataclass, field

from wirework.arrays import Floats
from wirework.pooled.model.hints import Trust


@dataclass(frozen=True)
class Fit:
    """The weights behind one signal column, as pre × post arrays, and how the solve ended."""

    weights: Floats
    converged: bool
    iterations: int
    sd: Floats | None = None
    probability: Floats | None = None
    noise_variance: Floats | None = None
    """Per trial, if the method can tell."""
    predicted: Floats | None = None
    """The fitted signal per trial, if that is more than the design's forward product of `weights`."""
    held_out_error: Floats | None = None
    """Per trial: its signal less what the other trials predict, in standard deviations."""
    held_out: tuple[Floats, Floats] | None = None
    """The same in the signal's units, and the part of its variance that is doubt in the weights."""
    trust: dict[str, Trust] = field(default_factory=dict)
    """In each hint, by its name."""
    exact: bool = False
    """The weights are the only plausible ones that reproduce every signal."""
    whole_numbers: bool = False
    settings: dict[str, float | bool | str] = field(default_factory=dict)
    """What the method chose for itself."""
    warnings: tuple[str, ...] = ()
