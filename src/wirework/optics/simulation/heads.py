"""Whole heads of a known connectome, as `measure` reads them: nuclei, their tags, and puncta."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from wirework.arrays import Floats, Indices
from wirework.checks import check_count, check_range
from wirework.connectome import Connectome
from wirework.connectome.names import match_key
from wirework.errors import WireworkError
from wirework.formats.stacks.stack import Stack
from wirework.optics.instruments import Resolution, instruments_of
from wirework.optics.markers import POSITION, marker_columns
from wirework.optics.naming.nuclei import COLOURS, POSITIONS
from wirework.optics.simulation import anatomy as anatomies
from wirework.optics.simulation.anatomy import SPREAD_UM, Anatomy, spread_out
from wirework.optics.simulation.head_imaging import Scene, light_of, render_head
from wirework.optics.simulation.imaging import Imaging
from wirework.optics.simulation.tissue import MOST_COLOURS, channel_names

INSTRUMENT = 0.8, 1.6
MOST_CELLS, MOST_SYNAPSES = 2_000, 100_000

_RADIUS_UM, _TOUCHING_UM = 1.2, 2.4
_JITTER_UM = 0.5  # of a synapse, between animals
_BEND_PER_UM, _STRETCH = 1 / 400, 0.06
_MARGIN_UM = 2.5


@dataclass(frozen=True)
class Settings:
    colours: int
    rate: float
    missing: float
    extra: float
    askew_degrees: float
    seed: int


@dataclass(frozen=True)
class Head:
    stack: Stack
    nuclei: pd.DataFrame
    """A row per nucleus in the stack: its place, `name` (empty for an extra one), colours and tags."""
    synapses: pd.DataFrame
    """A row per synapse that shines: its place, its `pre` and `post` cell, and their codes."""


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedHeads(Mapping[str, Head]):
    """Each animal by its trial name, rendered whenever it is asked for: `stack`, `nuclei` and `synapses`."""

    _trials: dict[str, int]
    _anatomy: Anatomy
    _ends: Indices
    """Synapses × (pre, post), as cells of the anatomy."""
    _sites_um: Floats
    _imaging: Imaging
    _settings: Settings

    def __len__(self) -> int:
        return len(self._trials)

    def __iter__(self) -> Iterator[str]:
        return iter(self._trials)

    def __contains__(self, trial: object) -> bool:
        return trial in self._trials

    def __getitem__(self, trial: str) -> Head:
        rng = np.random.default_rng([self._settings.seed, 1, self._trials[trial]])
        scene, nuclei, synapses = self._animal(rng)
        return Head(render_head(scene, self._imaging, rng), nuclei, synapses)

    @property
    def settings(self) -> dict[str, object]:
        return asdict(self._settings) | {
            "instrument": [
                [each.lateral_um, each.axial_um] for each in instruments_of(self._imaging.instrument)
            ]
        }

    def named_tables(self, count: int = 12) -> dict[str, pd.DataFrame]:
        """The named nuclei of other such animals, to build an atlas from."""
        rngs = np.random.default_rng([self._settings.seed, 2]).spawn(count)
        tables = (self._animal(rng)[1].filter([*POSITIONS, *COLOURS, "name"]) for rng in rngs)
        return {f"head{number}": table for number, table in enumerate(tables, 1)}

    def _animal(self, rng: np.random.Generator) -> tuple[Scene, pd.DataFrame, pd.DataFrame]:
        settings, cells = self._settings, np.array(self._anatomy.cells)
        places, colours = self._anatomy.draw(rng)
        strays = rng.poisson(settings.extra * len(cells))
        places = np.vstack([places, rng.normal(places[rng.integers(len(cells), size=strays)], SPREAD_UM)])
        colours = np.vstack([colours, rng.random((strays, colours.shape[1])) ** 2])
        tags = rng.random((len(places), settings.colours)) < settings.rate
        pre = settings.colours - settings.colours // 2
        carried = np.hstack([tags[self._ends[:, 0], :pre], tags[self._ends[:, 1], pre:]])
        lit = carried[:, :pre].any(axis=1) & carried[:, pre:].any(axis=1)
        shown = rng.random(len(places)) >= settings.missing
        names, colours, tags = np.append(cells, [""] * strays)[shown], colours[shown], tags[shown]

        pose = _pose(settings.askew_degrees, rng)
        nuclei = spread_out(pose(places[shown]), _TOUCHING_UM)
        puncta = pose(rng.normal(self._sites_um[lit], _JITTER_UM))
        whole = np.vstack([nuclei, pose(self._sites_um)])
        low, high = whole.min(axis=0) - _MARGIN_UM, whole.max(axis=0) + _MARGIN_UM
        nuclei, puncta = nuclei - low, puncta - low

        channels, nuclear, synaptic = light_of(colours, tags, carried[lit], rng)
        radii = _RADIUS_UM * rng.uniform(0.85, 1.1, len(nuclei))
        markers = channel_names(settings.colours)
        truth = pd.DataFrame(nuclei.round(3), columns=POSITION).assign(name=names)
        truth = truth.assign(
            **dict(zip(COLOURS, colours.round(4).T, strict=False)),
            **marker_columns(markers, tags, pre, settings.colours - pre),
        )
        synapses = pd.DataFrame(puncta.round(3), columns=POSITION).assign(
            pre=cells[self._ends[lit, 0]],
            post=cells[self._ends[lit, 1]],
            **marker_columns(markers, carried[lit], pre, settings.colours - pre),
        )
        scene = Scene(channels, high - low, nuclei, radii, nuclear, puncta, synaptic)
        return scene, truth.iloc[rng.permutation(len(truth))].reset_index(drop=True), synapses


def _pose(askew_degrees: float, rng: np.random.Generator) -> Callable[[Floats], Floats]:
    """From the anatomy's x, y and z to a stack's z, y and x. It is rolled, and bent in the slide's plane."""
    stretch, bend = rng.lognormal(0, _STRETCH, 3), rng.normal(0, _BEND_PER_UM)
    roll = Rotation.from_euler("x", rng.uniform(0, 360), degrees=True).as_matrix()
    heading = 90 * rng.integers(4) + rng.uniform(-askew_degrees, askew_degrees)
    turn = Rotation.from_euler("yz", [rng.uniform(-2, 2), heading], degrees=True).as_matrix()

    def pose(points: Floats) -> Floats:
        x, y, z = roll @ (points * stretch).T
        along, aside = x * np.sinc(bend * x / np.pi), bend * x**2 / 2 * np.sinc(bend * x / 2 / np.pi) ** 2
        return np.asarray((turn @ [along - y * np.sin(bend * x), aside + y * np.cos(bend * x), z])[::-1].T)

    return pose


def simulate_heads(
    connectome: Connectome,
    nuclei: Mapping[str, pd.DataFrame] | Sequence[pd.DataFrame] | None = None,
    *,
    animals: int,
    colours: int = 2,
    rate: float = 0.5,
    missing: float = 0.02,
    extra: float = 0.02,
    askew_degrees: float = 5.0,
    instrument: Resolution | Sequence[Resolution] = INSTRUMENT,
    pixel_size_um: float | None = None,
    z_step_um: float | None = None,
    seed: int = 0,
) -> SimulatedHeads:
    """Heads whose nuclei have the places, colours and scatter of the named tables `nuclei`, or invented ones.

    Each nucleus carries each of the `colours` tags, half of them pre and half post, with chance `rate`.
    A synapse shines if its cells carry a pre and a post tag. The shares `missing` and `extra` of the nuclei
    do not show, or are no cell's. A head points along x or y, either way, give or take `askew_degrees`.
    """
    check_count("animals", animals, least=1)
    check_count("colours", colours, least=2)
    check_count("seed", seed, least=0)
    check_range("rate", rate, most=1, inclusive=False)
    check_range("the missing nuclei", missing, most=1)
    check_range("the extra nuclei", extra, most=1)
    check_range("the angle askew", askew_degrees)
    imaging = Imaging(instrument=instrument, pixel_size_um=pixel_size_um, z_step_um=z_step_um)
    wiring = connectome.select("chemical")
    edges = wiring.chemical.tocoo()
    if not edges.nnz or ((edges.data < 0) | (edges.data != np.rint(edges.data))).any():
        raise WireworkError("Give a connectome whose chemical weights are counts of synapses.")
    if len(wiring.cells) > MOST_CELLS or edges.data.sum() > MOST_SYNAPSES or colours > MOST_COLOURS:
        raise WireworkError(
            f"A head can have up to {MOST_CELLS:,} cells, {MOST_SYNAPSES:,} synapses and "
            f"{MOST_COLOURS} colours. Give a smaller circuit, or fewer colours."
        )
    rng, weights = np.random.default_rng([seed, 0]), edges.data.astype(np.intp)
    if nuclei is None:
        anatomy = anatomies.invented_anatomy(wiring.cells, int(weights.sum()), rng)
    else:
        anatomy = anatomies.learned_anatomy(nuclei, wiring.cells)
    places = {match_key(cell): place for place, cell in enumerate(anatomy.cells)}
    cells = np.array([places[match_key(cell)] for cell in wiring.cells])
    ends = np.repeat(np.column_stack([cells[edges.row], cells[edges.col]]), weights, axis=0)
    trials = {f"animal{number + 1}": number for number in range(animals)}
    settings = Settings(colours, rate, missing, extra, askew_degrees, seed)
    return SimulatedHeads(
        trials, anatomy, ends, anatomies.synapse_sites(anatomy.means[:, :3], weights, rng), imaging, settings
    )
