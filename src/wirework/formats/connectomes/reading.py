"""Read a connectome."""

from pathlib import Path

from wirework.connectome import Connectome
from wirework.formats.output import StrPath


def read_connectome(source: StrPath) -> Connectome:
    """Read a plain edge list, or the bundled `varshney2011`."""
    import pandas as pd

    if source == "varshney2011":
        source = Path(__file__).parents[2] / "connectome" / "data" / "varshney2011.csv"
    return Connectome.from_pandas(pd.read_csv(source, dtype=str, na_filter=False))
