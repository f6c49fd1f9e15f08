"""Naming real NeuroPAL nuclei, each of the source's groups by an atlas of the other groups."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from common import DATA, Targets
from heads import real_heads
from scipy.spatial.transform import Rotation

from wirework import optics

POSITIONS, COLOURS = ["x_um", "y_um", "z_um"], ["red", "green", "blue"]
BINS = np.linspace(0, 1, 6)
LEAST_IN_A_BIN = 50

Change = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


def damaged(table: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A fifth of the nuclei missing, and a tenth as many false ones among them."""
    false = table.sample(frac=0.1, random_state=rng).assign(name="")
    false[POSITIONS] += rng.normal(0, 4, (len(false), 3))
    false[COLOURS] = table[COLOURS].sample(len(false), random_state=rng).to_numpy()
    return pd.concat([table.sample(frac=0.8, random_state=rng), false])


def scored(heads: dict, atlases: dict[str, optics.Atlas], change: Change) -> pd.DataFrame:
    """A row for each nucleus that the source names. Each animal is shuffled, and put in a random pose."""
    rng, rows = np.random.default_rng(0), []
    for animal, (group, table) in heads.items():
        table = change(table, rng).sample(frac=1, random_state=rng)
        table[POSITIONS] = table[POSITIONS].to_numpy() @ Rotation.random(None, rng).as_matrix() + 100
        started = time.perf_counter()
        named = optics.identify(table.drop(columns="name"), atlases[group]).table
        named = named.assign(seconds=time.perf_counter() - started, animal=animal)
        rows.append(named.assign(right=named["name"] == table["name"])[table["name"] != ""])
    return pd.concat(rows, ignore_index=True)


def accuracies(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby("animal")["right"].mean()


def calibration(rows: pd.DataFrame) -> pd.DataFrame:
    bins = rows.groupby(pd.cut(rows["probability"], BINS, include_lowest=True), observed=True)
    table = bins.agg(nuclei=("right", "size"), stated=("probability", "mean"), right=("right", "mean"))
    return table[table["nuclei"] >= LEAST_IN_A_BIN]


def worst_gap(rows: pd.DataFrame) -> float:
    table = calibration(rows)
    return float((table["stated"] - table["right"]).abs().max())


def main() -> None:
    targets, heads = Targets("real heads, named by the labs that imaged them"), real_heads()
    others = {
        left_out: [table for group, table in heads.values() if group != left_out]
        for left_out in {group for group, _ in heads.values()}
    }
    atlases = {group: optics.build_atlas(tables) for group, tables in others.items()}
    rows = scored(heads, atlases, lambda table, _: table)
    each = accuracies(rows)
    targets.check(f"Top-1 accuracy, mean of {len(each)} animals", each.mean(), least=0.74)
    targets.note("Over all named nuclei; the worst animal", f"{rows['right'].mean():.3f}; {each.min():.2f}")
    by_group = each.groupby(lambda animal: heads[animal][0]).mean()
    targets.note("By group", ", ".join(f"{group}: {value:.3f}" for group, value in by_group.items()))
    published = pd.read_csv(DATA / "nuclei" / "summary_acc_ID.csv", dtype={"Worm": str}).set_index("Worm")
    both = published.join(each, how="inner")
    targets.note(
        f"On the {len(both)} animals with a published figure: ours; CRF_ID retrained",
        f"{both['right'].mean():.3f}; {both['CRF (retrain)'].mean():.3f}",
    )
    for bin_ in calibration(rows).itertuples():
        targets.note(
            f"{bin_.nuclei:,} names of mean probability {bin_.stated:.2f}", f"{bin_.right:.2f} right"
        )
    targets.check("Largest gap between the two", worst_gap(rows), most=0.1)
    targets.note("Seconds an animal, mean", f"{rows.groupby('animal')['seconds'].first().mean():.2f}")
    targets.check("Seconds, the slowest animal", rows["seconds"].max(), most=2)

    rng = np.random.default_rng(0)
    few = {
        group: optics.build_atlas([tables[n] for n in rng.choice(len(tables), 10, replace=False)])
        for group, tables in sorted(others.items())
    }
    conditions: dict[str, tuple[dict[str, optics.Atlas], Change]] = {
        "Without colours": (atlases, lambda table, _: table.drop(columns=COLOURS)),
        "A fifth missing and a tenth false": (atlases, damaged),
        "An atlas of ten animals": (few, lambda table, _: table),
    }
    for condition, (chosen, change) in conditions.items():
        rows = scored(heads, chosen, change)
        targets.note(f"{condition}: accuracy; gap", f"{accuracies(rows).mean():.3f}; {worst_gap(rows):.2f}")
    targets.finish()


if __name__ == "__main__":
    main()
