"""Redraw figures 3, 5, 6 and 7 of Mishchenko's synaptic Brainbow into docs/figures, or only those named.

The paper's own block of tissue is not available. Three other maps from electron microscopy stand in.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np
from common import DATA, Targets
from matplotlib import pyplot as plt
from matplotlib.ticker import NullFormatter, PercentFormatter
from optics_decoding import errors
from python_calamine import CalamineWorkbook

from wirework import optics
from wirework.optics.instruments import NAMED, instrument_of
from wirework.optics.resolution.counting import resolved_in
from wirework.optics.resolution.formulas import disc_volume, sphere_volume

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
COLOURS = "#0072b2", "#009e73", "#d55e00", "#cc79a7"
DIAMETER_UM, DENSITY = 0.225, 1.85
WIDTHS_UM = np.geomspace(0.05, 2, 40)


@cache
def real_maps() -> dict[str, optics.Synapses]:
    if not (DATA / "synapse-map").is_dir():
        sys.exit(f"{DATA / 'synapse-map'} is missing. Set WIREWORK_DATA to the folder that holds it.")
    rows = CalamineWorkbook.from_path(DATA / "synapse-map" / "mmc2.xls").get_sheet_by_index(0).to_python()[2:]
    centres = np.unique([row[3:0:-1] for row in rows], axis=0)
    shapes = DATA / "synapse-map" / "collman15v2_annotation.npz"
    return {
        "mouse, Collman 2015": optics.read_synapses(shapes, voxel_size_um=(0.07, 0.00224, 0.00224)),
        "fly larva, Gerhard 2013": optics.read_synapses(
            DATA / "em-stack" / "synapses", voxel_size_um=(0.05, 0.0046, 0.0046)
        ),
        # Its table gives no unit of size, so the discs are drawn.
        "mouse, Kasthuri 2015": optics.Synapses(centres),
    }


def panels(count: int, x_labels: list[str], y_label: str) -> np.ndarray:
    plt.rcParams.update(
        {"font.size": 9, "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False}
    )
    axes = plt.subplots(
        1, count, figsize=(1.4 + 3.3 * count, 3.5), layout="constrained", sharey=True, squeeze=False
    )[1][0]
    for each, label in zip(axes, x_labels, strict=True):
        each.set(xlabel=label, xscale="log")
        each.xaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
        each.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes[0].set_ylabel(y_label)
    return axes


def save(number: int) -> None:
    FIGURES.mkdir(exist_ok=True)
    plt.savefig(FIGURES / f"optics-figure-{number}.png", dpi=100, metadata={"Software": None})
    plt.close()


def unresolved(volume, density: float, lateral: float | None = None, widths=WIDTHS_UM) -> np.ndarray:
    volumes = [volume(instrument_of((lateral or width, width)), DIAMETER_UM) for width in widths]
    return 1 - np.exp(-density * np.array(volumes))


def searched(made: optics.Simulation, instrument: object, method: str) -> optics.MarkerErrors:
    """At the threshold that suits this image best, searched for with the truth in hand."""
    tried = cache(lambda power: errors(made, instrument, method=method, threshold=2.0**power))
    best = min(range(-3, 3), key=lambda power: tried(power).per_synapse_and_marker)
    for step in 0.5, 0.25:
        best = min((best, best - step, best + step), key=lambda power: tried(power).per_synapse_and_marker)
    return tried(best)


def figure_3(targets: Targets) -> None:
    axes = panels(2, ["Axial resolution, µm"] * 2, "Synapses unresolved")
    for each, volume, title in zip(
        axes, (sphere_volume, disc_volume), ("A. Spheres", "B. Discs"), strict=True
    ):
        each.fill_between(
            WIDTHS_UM, unresolved(volume, 1), unresolved(volume, 2), color="0.88", label="1 to 2 per µm³"
        )
        each.plot(WIDTHS_UM, unresolved(volume, DENSITY), "k", label="isotropic, 1.85 per µm³")
        for lateral, style in (0.2, "--"), (0.4, ":"):
            widths = WIDTHS_UM[lateral <= WIDTHS_UM]
            each.plot(
                widths,
                unresolved(volume, DENSITY, lateral, widths),
                "k" + style,
                label=f"lateral {lateral} µm",
            )
        each.set(title=title, xticks=[0.05, 0.1, 0.2, 0.5, 1, 2])
    widths, counted = np.geomspace(0.05, 1.6, 6), []
    for (name, synapses), colour in zip(real_maps().items(), COLOURS, strict=False):
        shares = [1 - resolved_in(synapses, instrument_of(width)).mean() for width in widths]
        counted += axes[1].plot(widths, shares, "s", color=colour, ms=4, label=name)
        table = optics.resolve(list(NAMED), synapses)
        values = (
            ", ".join(f"{share:.0%}" for share in table[column])
            for column in ("resolved_map", "resolved_discs")
        )
        title = (
            f"{name} (real), {synapses.density_per_um3:.2f} per µm³: resolved, counted; by the disc formula"
        )
        targets.note(title, "; ".join(values))
    axes[0].legend(loc="lower right", fontsize=8)
    axes[1].legend(handles=counted, loc="upper left", fontsize=8)
    save(3)
    for column, values in optics.resolve(check=True).filter(regex="resolved|sampled|error").items():
        targets.note(f"Random discs: {column}", ", ".join(f"{value:.3g}" for value in values))


def figure_5(targets: Targets) -> None:
    maps = {"our random discs": optics.random_synapses(5000), **dict(list(real_maps().items())[:2])}
    axes = panels(2, ["Area, µm²"] * 2, "Synapses")
    for (name, synapses), colour in zip(maps.items(), ("k", *COLOURS), strict=False):
        areas = synapses.areas_um2
        shares, edges = np.histogram(areas, 16, (0, 0.4))
        axes[0].stairs(shares / len(areas), edges, color=colour, label=name, linewidth=1.5)
        axes[1].ecdf(areas, color=colour)
        axes[1].axvline(areas.mean(), color=colour, linestyle="--", linewidth=0.8)
        figures = f"{areas.mean():.3f}; {(areas < 0.05).mean():.0%}; {areas.std() / areas.mean():.2f}"
        targets.note(f"{name}: mean area; share under 0.05 µm²; sd over mean", figures)
    for each, title in zip(axes, ("Histogram", "Cumulative, and the mean"), strict=True):
        each.set(xscale="linear", xlim=(0, 0.4), title=title)
    axes[0].legend()
    save(5)


def figure_6(targets: Targets) -> None:
    sweeps = {
        "fluorophores_per_um2": ("A. Fluorophores per µm²", (50, 100, 200, 400, 750, 2000)),
        "photons": ("B. Photons per fluorophore", (1, 3, 10, 50, 1000)),
        "background_micromolar": ("C. Background, µM", (0.01, 0.1, 1, 10)),
    }
    axes = panels(3, [label for label, _ in sweeps.values()], "Errors per synapse and marker")
    tissue = optics.random_synapses(150)

    @cache
    def least(imaging: optics.Imaging) -> float:
        made = optics.simulate(tissue, imaging)
        found = searched(made, imaging.instrument, "thresholds").per_synapse_and_marker
        return min(found, made.truth.filter(like="has_").to_numpy().mean())  # a threshold above everything

    for each, (setting, (label, values)) in zip(axes, sweeps.items(), strict=True):
        for instrument, colour in zip(NAMED, COLOURS, strict=True):
            rates = [least(optics.Imaging(instrument=instrument, **{setting: value})) for value in values]
            each.plot(values, rates, "o-", color=colour, ms=3, label=instrument.replace("-", " "))
            targets.note(f"{label} {values}, {instrument}", ", ".join(f"{rate:.1%}" for rate in rates))
    axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    save(6)


def figure_7(targets: Targets) -> None:
    (axes,) = panels(1, ["Resolution, µm"], "Errors per marker carried, or share unresolved")
    axes.figure.set_size_inches(7.2, 3.6)
    axes.fill_between(WIDTHS_UM, unresolved(disc_volume, 1), unresolved(disc_volume, 2), color="0.9")
    axes.plot(WIDTHS_UM, unresolved(sphere_volume, DENSITY), "--", color="0.5", label="unresolved spheres")
    axes.plot(WIDTHS_UM, unresolved(disc_volume, DENSITY), color="0.5", label="unresolved discs")
    widths, tissue = (0.1, 0.2, 0.3, 0.45, 0.7, 1.0), optics.random_synapses(250)
    ideal = {"fluorophores_per_um2": 20_000, "photons": 100, "background_micromolar": 0}
    stacks = {width: optics.simulate(tissue, optics.Imaging(instrument=width, **ideal)) for width in widths}
    methods = {
        "isolated puncta, best possible": lambda made, width: searched(made, width, "isolated"),
        "thresholds, best possible": lambda made, width: searched(made, width, "thresholds"),
        "fit, without the truth": errors,
    }
    for (name, method), colour in zip(methods.items(), COLOURS, strict=False):
        rates = [method(made, width).per_marker_carried for width, made in stacks.items()]
        axes.plot(widths, rates, "o-", color=colour, ms=4, label=name)
        targets.note(f"Resolutions {widths}, {name}", ", ".join(f"{rate:.1%}" for rate in rates))
    axes.set(xlim=(0.08, 1.2), xticks=[0.1, 0.2, 0.5, 1])
    axes.figure.legend(loc="outside right center")
    save(7)


if __name__ == "__main__":
    targets = Targets()
    for number in sys.argv[1:] or "3567":
        {"3": figure_3, "5": figure_5, "6": figure_6, "7": figure_7}[number](targets)
    targets.finish()
