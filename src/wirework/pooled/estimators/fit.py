"""What every estimator returns."""

from dataclasses import dataclass, field

from wirework.pooled.arrays import Floats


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
    exact: bool = False
    """The weights are the only plausible ones that reproduce every signal."""
    whole_numbers: bool = False
    settings: dict[str, float | bool | str] = field(default_factory=dict)
    """What the method chose for itself."""
    warnings: tuple[str, ...] = ()
