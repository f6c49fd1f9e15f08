"""One stack of labelled synapses, with its truth."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from wirework.arrays import Floats, Mask
from wirework.checks import check_count, check_positive
from wirework.errors import WireworkError
from wirework.formats.stacks.stack import Stack
from wirework.memory import require_memory
from wirework.optics.maps.synapses import Synapses, random_points_on, random_synapses
from wirework.optics.markers import POSITION, marker_columns
from wirework.optics.simulation.imaging import Imaging, render
from wirework.progress import Progress, silent

MOST_COLOURS = 62

_BYTES_PER_MOLECULE = 200
_NEAR_ORIGIN_UM = 2.0


@dataclass(frozen=True)
class Simulation:
    stack: Stack
    truth: pd.DataFrame
    """A row per synapse: its place in the stack, `area_um2`, its codes, and `has_<channel>` as 0 or 1."""
    settings: Mapping[str, object]

    def __repr__(self) -> str:
        return f"<Simulation: {len(self.truth):,} synapses in {len(self.stack.channels)} channels>"


def simulate(
    synapses: Synapses | None = None,
    imaging: Imaging | None = None,
    *,
    colours: int = 2,
    rate: float = 0.5,
    seed: int = 0,
    progress: Progress = silent,
) -> Simulation:
    """Image `synapses`, by default 250 random discs, each carrying each colour with chance `rate`.

    Half of the `colours` mark the presynaptic side, which takes the odd one, and the rest the
    postsynaptic. A seed gives the same labels whatever the imaging.
    """
    check_count("seed", seed, least=0)
    check_count("colours", colours, least=1)
    check_positive("the rate", rate, most=1)
    if colours > MOST_COLOURS:
        raise WireworkError(f"Cannot simulate {colours} colours. Give at most {MOST_COLOURS}.")
    synapses = random_synapses(seed=seed) if synapses is None else synapses
    labelling, chance = np.random.default_rng(seed).spawn(2)
    carried = labelling.random((len(synapses), colours)) < rate
    return image_of(synapses, carried, imaging or Imaging(), chance, {"rate": rate, "seed": seed}, progress)


def channel_names(colours: int) -> list[str]:
    if colours <= 2:
        return ["pre", "post"] if colours == 2 else ["marker"]
    post = colours // 2
    return [f"pre{n + 1}" for n in range(colours - post)] + [f"post{n + 1}" for n in range(post)]


def image_of(
    synapses: Synapses,
    carried: Mask,
    imaging: Imaging,
    rng: np.random.Generator,
    settings: Mapping[str, object],
    progress: Progress = silent,
) -> Simulation:
    """`carried` is synapses × colours, the presynaptic ones first."""
    colours = carried.shape[1]
    names, post = channel_names(colours), colours // 2
    origin, size = _frame(synapses, imaging.widths_um(colours).max(axis=0) + imaging.cleft_um / 2)
    means = imaging.fluorophores_per_um2 * synapses.areas_um2[:, None] * carried
    require_memory(_BYTES_PER_MOLECULE * means.sum(), "So many fluorophores", "Lower --fluorophores.")
    molecules = []
    for colour, counts in enumerate(rng.poisson(means).T):
        owners = np.repeat(np.arange(len(synapses)), counts)
        side = 0 if not post else -1 if colour < colours - post else 1
        across = side * imaging.cleft_um / 2 * synapses.normals[owners]
        molecules.append(random_points_on(synapses, owners, rng) + across - origin)
    stack = render(molecules, names, size, imaging, rng, progress)
    places = dict(zip(POSITION, (synapses.centres_um - origin).round(4).T, strict=True))
    markers = marker_columns(names, carried, colours - post, post)
    truth = pd.DataFrame({**places, "area_um2": synapses.areas_um2.round(6), **markers})
    stated = asdict(imaging) | {
        "instrument": imaging.widths_um(colours)[:, 1::-1].tolist(),
        "z_step_um": stack.voxel_size_um[0],
        "pixel_size_um": stack.voxel_size_um[2],
    }
    return Simulation(stack, truth, {"colours": colours, **settings, **stated, "origin_um": origin.tolist()})


def _frame(synapses: Synapses, blur_um: Floats) -> tuple[Floats, Floats]:
    """The stack's origin in the map, and its size. It holds every synapse whole."""
    margin = blur_um + synapses.radii_um[:, None]
    low, high = (synapses.centres_um - margin).min(axis=0), (synapses.centres_um + margin).max(axis=0)
    origin = np.where((low >= 0) & (low <= _NEAR_ORIGIN_UM), 0.0, low).round(4)
    return origin, high - origin
