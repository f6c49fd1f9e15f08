"""Which animals can be trusted, and what the doubt about their names costs."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from wirework.arrays import Floats, Mask
from wirework.optics.measuring.animal import Animal
from wirework.optics.measuring.cohort import Cohort
from wirework.optics.measuring.labels import best_guess

SURE_POSE = 0.8
USED, DOUBTFUL, LEFT_OUT, UNREADABLE = "used", "doubtful", "left out", "unreadable"

_FEWEST_TO_COMPARE = 8
_SDS = 5.0
_COLUMNS = ["nuclei", "pose_probability", "named_right", "label_doubt", "pre_tagged", "post_tagged", "puncta"]


def rejections(found: Mapping[str, Animal | str]) -> dict[str, str]:
    """Why each animal that must stay out of the experiment must."""
    layouts = Counter(_tags_of(each) for each in found.values() if isinstance(each, Animal))
    reasons = {}
    for trial, animal in found.items():
        if isinstance(animal, str):
            reasons[trial] = animal
        elif animal.failure:
            reasons[trial] = animal.failure
        elif _tags_of(animal) != (usual := layouts.most_common(1)[0][0]):
            reasons[trial] = f"Its tags are in the channels {_tags_of(animal)}, and most stacks' in {usual}."
        elif animal.pose_probability < SURE_POSE:
            reasons[trial] = (
                f"Its nuclei fit the atlas in no one clear pose (probability {animal.pose_probability:.2f})."
            )
    return reasons


def _tags_of(animal: Animal) -> str:
    return " and ".join(", ".join(animal.channels[side]) for side in ("pre", "post"))


def label_doubt(labels: Floats, axis: tuple[int, ...]) -> Floats:
    """The share of the labels' variance that stays unknown: 0 if all are sure, and 1 if none is."""
    rates = labels.mean(axis=(1, 2), keepdims=True)
    return np.asarray(
        (labels * (1 - labels) / np.maximum(rates * (1 - rates), 1e-9)).mean(axis=axis).clip(0, 1)
    )


def quality_tables(
    found: Mapping[str, Animal | str], rejected: Mapping[str, str], cohort: Cohort
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each animal, and a row for each cell of the experiment."""
    right, rivals = _naming(cohort)
    cells = pd.DataFrame(
        {
            "cell": cohort.cells,
            "named_right": right.mean(axis=0),
            "label_doubt": label_doubt(cohort.labels, (0, 1)),
            "confused_with": rivals,
        }
    )
    rows = {
        trial: (len(each.nuclei_um), each.pose_probability, np.nan if each.failure else len(each.puncta_um))
        for trial, each in found.items()
        if isinstance(each, Animal)
    }
    table = pd.DataFrame.from_dict(rows, "index", columns=["nuclei", "pose_probability", "puncta"])
    used = table.loc[list(cohort.animals)].assign(
        named_right=right.mean(axis=1),
        label_doubt=label_doubt(cohort.labels, (0, 2)),
        pre_tagged=cohort.labels[: cohort.pre].mean(axis=(0, 2)),
        post_tagged=cohort.labels[cohort.pre :].mean(axis=(0, 2)),
    )
    table = used.combine_first(table).reindex(index=list(found), columns=_COLUMNS)
    oddities = _oddities(used)
    statuses = dict.fromkeys(oddities, DOUBTFUL) | {
        trial: LEFT_OUT if trial in rows else UNREADABLE for trial in rejected
    }
    table.insert(0, "status", [statuses.get(trial, USED) for trial in found])
    table["reason"] = [rejected.get(trial) or oddities.get(trial, "") for trial in found]
    table["warnings"] = [
        " ".join(each.warnings) if isinstance(each, Animal) else "" for each in found.values()
    ]
    table = table.astype({"nuclei": "Int64", "puncta": "Int64"}).rename_axis("trial").reset_index()
    return table.round(3), cells.round(3)


def _naming(cohort: Cohort) -> tuple[Floats, list[str]]:
    """Trials × cells: the chance that the best guess is right. And each cell's chief rival."""
    right, shared = [], np.zeros((len(cohort.cells), len(cohort.known)))
    for animal in cohort.animals.values():
        names = animal.probabilities(len(cohort.known))
        right.append((names * best_guess(names)).sum(axis=0)[cohort.chosen])
        shared += names[:, cohort.chosen].T @ names / len(cohort.animals)
    shared[np.arange(len(shared)), cohort.chosen] = 0
    return np.array(right), [cohort.known[int(row.argmax())] if row.max() > 0.02 else "" for row in shared]


def _oddities(used: pd.DataFrame) -> dict[str, str]:
    """Animals that are unlike the rest. They stay in, since `reconstruct` sets ruined trials aside itself."""
    if len(used) < _FEWEST_TO_COMPARE:
        return {}
    nuclei, puncta, doubt = (used[column].to_numpy(float) for column in ("nuclei", "puncta", "label_doubt"))
    pairs = (used["pre_tagged"] * used["post_tagged"]).to_numpy(float).clip(1e-9)
    due = pairs * np.median(puncta / pairs)
    findings = {
        "It has {nuclei:,.0f} nuclei, where {usual:,.0f} are usual.": _far(np.log(nuclei), 0.05),
        "Its labels are far less sure than the others'.": _far(doubt, 0.04) & (doubt > np.median(doubt)),
        "It has {puncta:,.0f} puncta, where its tags would give about {due:,.0f}.": _far(
            np.sqrt(puncta) - np.sqrt(due), 0.5
        ),
    }
    return {
        trial: " ".join(text for text, odd in findings.items() if odd[row]).format(
            nuclei=nuclei[row], usual=np.median(nuclei), puncta=puncta[row], due=due[row]
        )
        for row, trial in enumerate(used.index)
        if any(odd[row] for odd in findings.values())
    }


def _far(values: Floats, least_sd: float) -> Mask:
    misses = np.abs(values - np.median(values))
    return np.asarray(misses > _SDS * max(1.48 * float(np.median(misses)), least_sd))
