"""GraphML, as networkx, igraph, Gephi and Cytoscape write it."""

import re
from pathlib import Path

from wirework.connectome import Connectome
from wirework.errors import WireworkError
from wirework.formats import limits

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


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
