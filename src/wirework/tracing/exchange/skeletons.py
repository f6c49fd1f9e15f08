"""SWC and NML files as drafts."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from wirework.errors import WireworkError
from wirework.formats.tracings import swc
from wirework.formats.tracings.nml import Nml, NmlNode, Thing, read_nml
from wirework.formats.tracings.sources import Source
from wirework.tracing import values
from wirework.tracing.exchange.draft import Draft, label, remark
from wirework.tracing.records import ENDINGS, SIZES, SYNAPSE_KINDS, Contin, Link, Point, Series

# In files with navis's header these mean fork, tip and synapse, and not a kind of neurite.
_NAVIS_TYPES = 5, 6, swc.PRESYNAPTIC, swc.POSTSYNAPTIC
_LARGEST_ID = 2**31 - 1


def draft_of_swc(
    sources: Sequence[Source], unit_nm: float | None, pixel_size_nm: float | None, thickness_nm: float | None
) -> Draft:
    """A cell for each file. Coordinates without a unit are taken as pixels and section numbers."""
    draft, files = Draft(), [swc.read_swc(source) for source in sources]
    units = [[unit_nm] * 3 if unit_nm else file.unit_nm for file in files]
    if any(units) and not all(units):
        raise WireworkError(
            f"{sources[units.index(None)].place} does not say what its unit is, and other files do. "
            "Give one for all with --swc-unit-nm, or import them apart."
        )
    series = Series(1, "main", pixel_size_nm, thickness_nm)
    if unit := units[0]:
        stated = [_length(files[0].meta.get(name)) for name in ("pixel_size_nm", "thickness_nm")]
        series = Series(
            1, "main", pixel_size_nm or stated[0] or unit[0], thickness_nm or stated[1] or unit[2]
        )
    else:
        draft.note("Files with no unit, read as pixels and sections (see --swc-unit-nm)", sources[0].stem)
    draft.series.append(series)
    voxel = [series.pixel_size_nm or 1, series.pixel_size_nm or 1, series.thickness_nm or 1]
    for number, (source, file, unit) in enumerate(zip(sources, files, units, strict=True), 1):
        name = file.meta.get("name") if file.meta.get("name") not in (None, "None", "SWC") else source.stem
        draft.contins[number] = Contin(number, name=label(str(name)) or None)
        per_x, per_y, per_z = [size / length for size, length in zip(voxel, unit or voxel, strict=True)]
        ids = {node.id: point for point, node in enumerate(file.nodes, len(draft.points) + 1)}
        derived = _NAVIS_TYPES if file.meta else ()
        for node in file.nodes:
            place = node.x / per_x, node.y / per_y, node.z / per_z
            point = Point(
                ids[node.id],
                0,
                *place,
                number,
                cell_body=node.type == swc.SOMA,
                radius=node.radius / per_x if node.radius > 0 else None,
                swc_type=node.type if node.type > swc.SOMA and node.type not in derived else None,
            )
            draft.add_skeleton_point(point, source.place)
            if node.parent in ids:
                draft.links.append(Link(ids[node.parent], point.id))
            elif node.parent >= 0:
                draft.note("Skipped links to a parent that is missing", f"{node.id} in {source.stem}")
    draft.number_sections()
    return draft


def draft_of_nml(sources: Sequence[Source]) -> Draft:
    """A cell for each tree. A single file's nodes keep their ids."""
    draft, files = Draft(), [read_nml(source) for source in sources]
    if len({file.scale_nm for file in files}) > 1:
        raise WireworkError(f"The files beside {sources[0].place} have different scales. Import them apart.")
    width, height, thickness = files[0].scale_nm or (None, None, None)
    name = label(files[0].name) or "main"
    draft.series.append(Series(1, name, width, thickness, None if height == width else height))
    for source, file in zip(sources, files, strict=True):
        _add_nml(draft, file, source.place)
    draft.number_sections()
    return draft


def _add_nml(draft: Draft, file: Nml, place: str) -> None:
    ids = _new_ids([node.id for thing in file.things for node in thing.nodes], draft.points, least=0)
    numbers = [thing.id for thing in file.things]
    numbers = numbers if len(set(numbers)) == len(numbers) else list(range(1, len(numbers) + 1))
    comments = defaultdict(list)
    for about, content in file.comments:
        if about in ids:
            comments[about].append(content)
        else:
            draft.note("Skipped comments on a node that is missing", about)
    for thing, number in zip(file.things, _new_ids(numbers, draft.contins, least=1).values(), strict=True):
        draft.contins[number] = _contin(number, thing)
        for node in thing.nodes:
            fields = _point_fields(node, ids, file)
            fields["remark"] = remark("\n".join(comments.get(node.id, ())))
            draft.add_skeleton_point(Point(ids[node.id], 0, node.x, node.y, node.z, number, **fields), place)
        for a, b in thing.edges:
            if a in ids and b in ids:
                draft.links.append(Link(ids[a], ids[b]))
            else:
                draft.note("Skipped links to a point that is missing", f"{a}–{b}")
    for what, count in file.unread.items():
        draft.note("Skipped parts of the file that are not skeletons", f"{what} ({count})")


def _new_ids(given: list[int], taken: Mapping[int, object], least: int) -> dict[int, int]:
    if not taken and all(least <= number <= _LARGEST_ID for number in given):
        return {number: number for number in given}
    return {number: fresh for fresh, number in enumerate(given, max(taken, default=0) + 1)}


def _contin(number: int, thing: Thing) -> Contin:
    given, colour = thing.attributes, None
    with suppress(KeyError, ValueError, OverflowError):  # KNOSSOS writes -1 for no colour
        colour = "#" + bytes(round(float(given[f"color.{channel}"]) * 255) for channel in "rgb").hex()
    name = label(given.get("name") or given.get("comment"))
    return Contin(
        number,
        name=name if name and name != f"contin{number}" else None,
        type=label(given.get("cellType")) or None,
        colour=label(given.get("colourTag")) or colour,
        remark=remark(given.get("remark")),
    )


def _point_fields(node: NmlNode, ids: Mapping[int, int], file: Nml) -> dict[str, Any]:
    """From the attributes that outputs/nml.py adds to a node, and from webKnossos's own."""
    given = node.attributes
    ending = "to be continued" if node.id in file.branchpoints else given.get("ending")
    fields: dict[str, Any] = {
        "radius": node.radius,
        "cell_body": given.get("cellBody") == "true",
        "certain": given.get("certain") != "false",
        "reviewed": given.get("reviewed") == "true",
        "ending": ending if ending in ENDINGS else None,
        "size": given.get("size") if given.get("size") in SIZES else None,
        "author": label(given.get("author", file.author)),
        "created": _time(given.get("time", "")),
    }
    if given.get("kind") in (*SYNAPSE_KINDS, "untyped"):
        # A partner that is missing keeps its id, unless that could be taken for a new one.
        kept = ids[node.id] == node.id
        pre, post = (
            [
                ids.get(old, old)
                for old in map(int, re.findall(r"\d{1,15}", given.get(side, "")))
                if kept or old in ids
            ]
            for side in ("pre", "post")
        )
        fields |= {"kind": given["kind"], "pre": next(iter(pre), None), "post": tuple(post)}
    return fields


def _time(milliseconds: str) -> str | None:
    """KNOSSOS counts from the start of the annotation, and so gives no date."""
    if not (milliseconds.isascii() and milliseconds.isdigit() and 12 <= len(milliseconds) <= 13):
        return None
    moment = datetime.fromtimestamp(int(milliseconds) / 1000, UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _length(value: object) -> float | None:
    try:
        return values.length(value, "")
    except WireworkError:
        return None
