"""The section of a report in which the synapses are checked by eye."""

from collections.abc import Sequence

from wirework.arrays import Floats
from wirework.report.optics.pictures import Field, data_url
from wirework.report.page import Section


def overlay_section(views: Sequence[tuple[str, Field, Floats]], pre: int, two_sided: bool) -> Section:
    """Each view is a title, a field, and the places of all the stack's synapses."""
    fields = [
        {
            "caption": title + field.caption,
            "plain": data_url(field.picture(pre)),
            "ringed": data_url(field.picture(pre, centres)),
            "synapses": len(field.rows),
        }
        for title, field, centres in views
    ]
    slabs = any(field.image.shape[1] > 1 for _, field, _ in views)
    content = {"fields": fields, "two_sided": two_sided, "slabs": slabs}
    return Section("overlays", "Check by eye", "optics/overlays.html", content)
