"""GraphML, as networkx, igraph, Gephi and Cytoscape write it."""

import io
import re
import warnings
from pathlib import Path
from xml.etree.ElementTree import ParseError

from wirework.connectome import Connectome
from wirework.errors import WireworkError, WireworkWarning
from wirework.formats import limits
from wirework.formats.connectomes.found import Reading
from wirework.formats.tables import streams

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def is_graphml(start: bytes) -> bool:
    text = start.replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n")
    return text.startswith(b"<") and b"<graphml" in text


def read_graphml(path: Path) -> Reading:
    import networkx as nx

    with streams.unpacked(path, limits.GRAPHML_BYTES) as stream:
        streams.refuse_runaway(path)
        try:
            # networkx rewinds a file whose root element lacks a namespace.
            graph = nx.read_graphml(io.BytesIO(stream.read()), force_multigraph=True)
        except WireworkError:
            raise
        except (ParseError, nx.NetworkXError, LookupError, ValueError, TypeError) as error:
            raise WireworkError(f"{path} is damaged GraphML ({error}). Export it again.") from error
    names = dict(graph.nodes(data="name"))
    # igraph numbers its nodes n0, n1, … and keeps their names aside.
    by_name = all(re.fullmatch(r"n\d+", node) and name for node, name in names.items())
    if by_name and len(set(names.values())) == len(names):
        graph = nx.relabel_nodes(graph, names)
    defaults = graph.graph.get("edge_default", {})
    for *_, data in graph.edges(data=True):
        data.update({key.casefold(): value for key, value in (defaults | data).items()})
    weighted = any("weight" in data for *_, data in graph.edges(data=True))
    if not weighted and graph.number_of_edges():
        message = f"{path}: no edge has an attribute called weight, so each counts 1."
        warnings.warn(message, WireworkWarning, stacklevel=2)
    try:
        connectome = Connectome.from_networkx(graph)
    except WireworkError as error:
        raise WireworkError(f"{path}: {error}") from error
    return Reading(connectome, ["Saved as: GraphML.", "Layout: graph; each edge's source is presynaptic."])


def save_graphml(connectome: Connectome, path: Path) -> None:
    import networkx as nx

    if connectome.chemical.nnz + connectome.electrical.nnz > limits.GRAPHML_EDGES:
        raise WireworkError(
            f"{path.name}: GraphML is limited to {limits.GRAPHML_EDGES:,} edges. Write Parquet."
        )
    if name := next(filter(_NOT_IN_XML.search, connectome.cells), None):
        raise WireworkError(f"{path.name}: GraphML cannot hold the name {name!r}. Write CSV or Parquet.")
    graph = nx.MultiDiGraph()
    source = connectome.to_networkx()
    graph.add_nodes_from(source)
    # An edge's key becomes its id, which GraphML wants unique in the whole file.
    for number, (pre, post, data) in enumerate(source.edges(data=True)):
        graph.add_edge(pre, post, f"e{number}", **data)
    nx.write_graphml(graph, path, named_key_ids=True)
