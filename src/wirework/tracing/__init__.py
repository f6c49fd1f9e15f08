"""Trace neurons and synapses through serial electron micrographs.

The names in `__all__` are the route's public API. They load on first use.
"""

from typing import TYPE_CHECKING

from wirework._lazy import loader

if TYPE_CHECKING:
    from wirework.tracing.agreement.comparison import Agreement, agree
    from wirework.tracing.checks import Finding, check_project
    from wirework.tracing.edit import Edit
    from wirework.tracing.errors import AlreadyApplied, NeedsConfirmation, ProjectUnavailable, StaleEdit
    from wirework.tracing.exchange.importing import ImportReport, import_project
    from wirework.tracing.images.adding import ImageReport, add_images
    from wirework.tracing.images.affines import adjust_alignment
    from wirework.tracing.images.aligning import AlignmentReport, align_sections
    from wirework.tracing.images.example import make_example
    from wirework.tracing.images.proposals import propose
    from wirework.tracing.images.relinking import RelinkReport, relink_images
    from wirework.tracing.images.tiles import Tiles
    from wirework.tracing.outputs.export import export_project
    from wirework.tracing.outputs.maps import neuron_map
    from wirework.tracing.outputs.view3d import view_3d
    from wirework.tracing.project import Project, create_project
    from wirework.tracing.records import (
        Changes,
        Contin,
        Edge,
        Entry,
        Link,
        Opinion,
        Point,
        Section,
        Series,
        Synapse,
    )
    from wirework.tracing.server.accounts import Accounts
    from wirework.tracing.server.app import serve
    from wirework.tracing.view import View

_HOMES = {
    "Accounts": "tracing.server.accounts",
    "Agreement": "tracing.agreement.comparison",
    "AlignmentReport": "tracing.images.aligning",
    "AlreadyApplied": "tracing.errors",
    "Changes": "tracing.records",
    "Contin": "tracing.records",
    "Edge": "tracing.records",
    "Edit": "tracing.edit",
    "Entry": "tracing.records",
    "Finding": "tracing.checks",
    "ImageReport": "tracing.images.adding",
    "ImportReport": "tracing.exchange.importing",
    "Link": "tracing.records",
    "NeedsConfirmation": "tracing.errors",
    "Opinion": "tracing.records",
    "Point": "tracing.records",
    "Project": "tracing.project",
    "ProjectUnavailable": "tracing.errors",
    "RelinkReport": "tracing.images.relinking",
    "Section": "tracing.records",
    "Series": "tracing.records",
    "StaleEdit": "tracing.errors",
    "Synapse": "tracing.records",
    "Tiles": "tracing.images.tiles",
    "View": "tracing.view",
    "add_images": "tracing.images.adding",
    "adjust_alignment": "tracing.images.affines",
    "agree": "tracing.agreement.comparison",
    "align_sections": "tracing.images.aligning",
    "check_project": "tracing.checks",
    "create_project": "tracing.project",
    "export_project": "tracing.outputs.export",
    "import_project": "tracing.exchange.importing",
    "make_example": "tracing.images.example",
    "neuron_map": "tracing.outputs.maps",
    "propose": "tracing.images.proposals",
    "relink_images": "tracing.images.relinking",
    "serve": "tracing.server.app",
    "view_3d": "tracing.outputs.view3d",
}

__all__ = [
    "Accounts",
    "Agreement",
    "AlignmentReport",
    "AlreadyApplied",
    "Changes",
    "Contin",
    "Edge",
    "Edit",
    "Entry",
    "Finding",
    "ImageReport",
    "ImportReport",
    "Link",
    "NeedsConfirmation",
    "Opinion",
    "Point",
    "Project",
    "ProjectUnavailable",
    "RelinkReport",
    "Section",
    "Series",
    "StaleEdit",
    "Synapse",
    "Tiles",
    "View",
    "add_images",
    "adjust_alignment",
    "agree",
    "align_sections",
    "check_project",
    "create_project",
    "export_project",
    "import_project",
    "make_example",
    "neuron_map",
    "propose",
    "relink_images",
    "serve",
    "view_3d",
]

__getattr__ = loader(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)
