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
    from wirework.tracing.exchange.importing import import_project
    from wirework.tracing.images.adding import add_images
    from wirework.tracing.images.affines import adjust_alignment
    from wirework.tracing.images.aligning import align_sections
    from wirework.tracing.images.example import make_example
    from wirework.tracing.images.relinking import relink_images
    from wirework.tracing.outputs.export import export_project
    from wirework.tracing.outputs.maps import neuron_map
    from wirework.tracing.outputs.view3d import view_3d
    from wirework.tracing.project import Project, create_project
    from wirework.tracing.records import Contin, Edge, Entry, Link, Opinion, Point, Section, Series, Synapse
    from wirework.tracing.server.accounts import Accounts
    from wirework.tracing.server.app import serve
    from wirework.tracing.view import View

__all__ = [
    "Accounts",
    "Agreement",
    "AlreadyApplied",
    "Contin",
    "Edge",
    "Edit",
    "Entry",
    "Finding",
    "Link",
    "NeedsConfirmation",
    "Opinion",
    "Point",
    "Project",
    "ProjectUnavailable",
    "Section",
    "Series",
    "StaleEdit",
    "Synapse",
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
    "relink_images",
    "serve",
    "view_3d",
]

__getattr__ = loader(__name__, __file__)


def __dir__() -> list[str]:
    return list(__all__)
