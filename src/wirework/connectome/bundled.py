"""The connectomes that ship with the package."""

from pathlib import Path
from typing import NamedTuple


class Bundled(NamedTuple):
    path: Path
    credit: str


BUNDLED = {
    "varshney2011": Bundled(
        Path(__file__).parent / "data" / "varshney2011.csv",
        "the C. elegans hermaphrodite of White et al. 1986, Chen et al. 2006 and Varshney et al. 2011.",
    )
}
