"""Every measure of resolution, for each instrument."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from wirework.checks import check_count, check_positive, check_range
from wirework.errors import WireworkError
from wirework.optics.instruments import NAMED, Instrument, Resolution, instruments_of
from wirework.optics.maps.synapses import DENSITY_PER_UM3, DIAMETERS_UM, Synapses, draw_areas
from wirework.optics.resolution import counting
from wirework.optics.resolution.formulas import disc_volume, sphere_volume
from wirework.optics.resolution.marker_errors import Neighbourhoods

MOST_NEIGHBOURS = 200
"""Within the resolution of one synapse. Long before that, none is resolved."""


def resolve(
    instruments: Resolution | Sequence[Resolution] = tuple(NAMED),
    synapses: Synapses | None = None,
    *,
    density_per_um3: float | None = None,
    diameters_um: tuple[float, float] = DIAMETERS_UM,
    fluorophores_per_um2: float = 750.0,
    rate: float = 0.5,
    error: float = 0.05,
    check: bool = False,
    seed: int = 0,
) -> pd.DataFrame:
    """A row per instrument: the share of synapses resolved, a marker's error, and the densest labelling.

    The tissue is a map of `synapses`, or random discs as in `random_synapses`. The formulas take its
    density and mean diameter. `error` is the most that the densest labelling may give, and `check`
    adds each formula's value by Monte Carlo. docs/optics/resolution.md describes the columns.
    """
    if density_per_um3 is None:
        density_per_um3 = DENSITY_PER_UM3 if synapses is None else synapses.density_per_um3
    if density_per_um3 is None:
        raise WireworkError(
            "These synapses fill no volume, so their density is unknown. Give --density-per-um3."
        )
    check_positive("the density", density_per_um3, unit="synapses per µm³")
    check_positive("the fluorophores per µm²", fluorophores_per_um2, most=1e6)
    check_positive("the rate", rate, most=1)
    check_range("the error", error, most=1, inclusive=False)
    check_count("seed", seed, least=0)
    drawn = draw_areas(np.random.default_rng(seed), counting.DRAWS, diameters_um)
    diameter = float(np.mean(diameters_um) if synapses is None else 2 * synapses.radii_um.mean())
    rows = []
    for instrument in instruments_of(instruments):
        rng = np.random.default_rng([seed, 1])
        points, spheres, discs = (
            density_per_um3 * volume(instrument, size)
            for volume, size in ((sphere_volume, 0.0), (sphere_volume, diameter), (disc_volume, diameter))
        )
        if spheres > MOST_NEIGHBOURS:
            raise WireworkError(
                f"With {instrument.name}, about {spheres:,.0f} synapses blend with each one. "
                f"The limit is {MOST_NEIGHBOURS}: lower --density-per-um3 to that of labelled synapses."
            )
        if synapses is None:
            owners = counting.random_neighbours(points, rng)
            near = Neighbourhoods(drawn, owners, rng.choice(drawn, len(owners)), rng.random(len(owners)))
        else:
            near = _neighbourhoods_in(synapses, instrument, rng)
        row = {
            "instrument": instrument.name,
            "lateral_um": instrument.lateral_um,
            "axial_um": instrument.axial_um,
            "density_per_um3": density_per_um3,
            "diameter_um": diameter,
            "resolved_points": math.exp(-points),
            "resolved_spheres": math.exp(-spheres),
            "resolved_discs": math.exp(-discs),
            **(
                {}
                if synapses is None
                else {"resolved_map": counting.resolved_in(synapses, instrument).mean()}
            ),
            "marker_error": near.error(fluorophores_per_um2, rate),
            "reliable": (near.signal_to_noise(fluorophores_per_um2, rate) >= 2).mean(),
            "densest_resolved_per_um3": -math.log1p(-error) / discs * density_per_um3,
            "densest_readable_per_um3": near.largest_share(fluorophores_per_um2, rate, error)
            * density_per_um3,
        }
        if check:
            row["sampled_marker_error"], row["sampled_decision_error"] = near.sampled_errors(
                fluorophores_per_um2, rate, rng
            )
            row |= _sampled(instrument, diameter, density_per_um3, rng)
        rows.append(row)
    return pd.DataFrame(rows)


def _neighbourhoods_in(
    synapses: Synapses, instrument: Instrument, rng: np.random.Generator
) -> Neighbourhoods:
    """Repeated, so that a small map gives as many draws as random tissue does."""
    pairs = KDTree(synapses.centres_um / instrument.widths_um).query_pairs(1.0, output_type="ndarray")
    owners, others = np.concatenate([pairs, pairs[:, ::-1]]).T
    copies = -(-counting.DRAWS // len(synapses))
    owners = (owners + len(synapses) * np.arange(copies)[:, None]).ravel()
    areas = synapses.areas_um2
    return Neighbourhoods(
        np.tile(areas, copies), owners, np.tile(areas[others], copies), rng.random(len(owners))
    )


def _sampled(
    instrument: Instrument, diameter_um: float, density: float, rng: np.random.Generator
) -> dict[str, float]:
    return {
        "sampled_points": counting.sampled_spheres(instrument, 0.0, density, rng),
        "sampled_spheres": counting.sampled_spheres(instrument, diameter_um, density, rng),
        "sampled_discs": counting.sampled_segments(instrument, diameter_um, density, rng),
        "sampled_discs_in_space": counting.sampled_discs(instrument, diameter_um, density, rng),
    }
