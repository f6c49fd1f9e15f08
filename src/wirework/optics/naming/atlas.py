"""What named animals say about each cell."""

from dataclasses import dataclass

from wirework.arrays import Floats
from wirework.optics.naming.spread import Spread


@dataclass(frozen=True, eq=False, repr=False)
class Atlas:
    """Where each cell's nucleus lies, its colour, and how both vary between animals.

    Get one from `build_atlas` or `read_atlas`.
    """

    cells: tuple[str, ...]
    animals: int
    _named_in: Floats  # how many of the animals name each cell
    _shape: Spread
    _colour: Spread | None

    @property
    def positions_um(self) -> Floats:
        """Cells × (x, y, z) in the mean animal, which is straight and lies along x."""
        return self._shape.means.copy()

    @property
    def has_colours(self) -> bool:
        return self._colour is not None

    def __repr__(self) -> str:
        colours = "with" if self.has_colours else "without"
        return f"<Atlas of {len(self.cells):,} cells from {self.animals:,} animals, {colours} colours>"
