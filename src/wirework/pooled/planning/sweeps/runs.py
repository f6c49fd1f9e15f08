"""One simulated experiment, from its settings to its score."""

from dataclasses import dataclass, replace
from typing import Any, get_args

from wirework.checks import check_choice, check_count, check_range
from wirework.connectome import Connectome
from wirework.connectome.scores import score
from wirework.formats.journal import Outcome
from wirework.pooled.designs.plain import Construct, simulate
from wirework.pooled.inference.methods import Method
from wirework.pooled.inference.reconstruction import reconstruct
from wirework.pooled.model.estimate import Estimate
from wirework.pooled.model.experiment import Experiment
from wirework.pooled.model.kinds import SpecialExperiment


@dataclass(frozen=True, kw_only=True)
class Noise:
    """As `simulate` takes it."""

    variability: float = 0.0
    relative_noise: float = 0.0
    additive_noise: float = 0.0
    misidentified: float = 0.0

    def __post_init__(self) -> None:
        check_range("variability", self.variability, most=1)
        check_range("relative noise", self.relative_noise, most=1)
        check_range("additive noise", self.additive_noise)
        check_range("misidentified", self.misidentified, most=1)


@dataclass(frozen=True, kw_only=True)
class Colours:
    """As `simulate_colours` takes them."""

    colours: int
    missed: float = 0.0
    misread: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Run:
    animals: int
    seed: int = 0
    rate: float = 0.5
    construct: Construct = "independent"
    noise: Noise = Noise()
    method: Method = "bayes"
    max_iterations: int | None = None
    colours: Colours | None = None

    def __post_init__(self) -> None:
        check_count("animals", self.animals, least=2 if self.colours is None else 1)
        check_count("seed", self.seed, least=0)
        check_range("rate", self.rate, most=1, inclusive=False)
        check_choice("construct", self.construct, get_args(Construct))
        check_choice("method", self.method, get_args(Method))

    def simulate(self, wiring: Connectome) -> Experiment:
        return simulate(
            wiring,
            animals=self.animals,
            seed=self.seed,
            rate=self.rate,
            construct=self.construct,
            **vars(self.noise),
        )

    def reconstruct(self, experiment: Experiment | SpecialExperiment, *, signed: bool) -> Estimate:
        return reconstruct(experiment, method=self.method, signed=signed, max_iterations=self.max_iterations)

    def but(self, **changes: Any) -> "Run":
        return replace(self, **changes)


def measure(wiring: Connectome, run: Run) -> Outcome:
    """The plain experiment, with one total per animal."""
    return outcome_of(run.reconstruct(run.simulate(wiring), signed=is_signed(wiring)), wiring)


def outcome_of(estimate: Estimate, truth: Connectome) -> Outcome:
    ending = {"converged": estimate.converged, "noise_sd": estimate.noise_sd, "seconds": estimate.seconds}
    return vars(score(estimate, truth)) | ending


def is_signed(wiring: Connectome) -> bool:
    """Whether the user would pass `--signed`, as one does who knows what kind of weight is measured."""
    return bool(wiring.chemical.min() < 0)
