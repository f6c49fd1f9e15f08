"""Micrographs: their tiles, their alignment, and following a profile through them.

A section is given by its id or its `Section`. Places are raw pixels, from the picture's top left corner.

    tiles = Tiles(project)                      # one for each project; threads may share it
    layout = tiles.layout(section)              # width, height, tile_size, levels, version
    data, media_type = tiles.tile(section, level, column, row)
    x, y = propose(tiles, section, x, y, next_section)      # centre=False for a synapse's mark

A tile of level L covers `tile_size * 2**L` raw pixels each way, so level 0 is full size and the last level
is one tile. Those at the right and bottom edges are smaller, not padded. `version` changes with the
pixels, and suits an ETag. All three raise `WireworkError`, with the remedy, if the section has no image or
its image has moved, as does a tile that is out of range.

`affine(section)` is `(a, b, c, d, e, f)`, which shows the raw (x, y) at (ax + by + c, dx + ey + f). It is
the section's stored `alignment`, or the identity. An adjustment by hand is an ordinary edit, with undo:

    with project.edit(author) as edit:
        adjust_alignment(edit, section_id, dx=4, dy=-2, degrees=0.5)    # later sections move with it

With `scope="section"` it moves alone; `edit.update_section(section_id, alignment=...)` sets all six numbers.

`make_example(location)` returns an open project of 12 simulated sections, whose ids are their numbers. N1
and N2 are traced, with a synapse of four sections from N1 to N2, and N3 stops in section 4.
`example_profiles()` has the true place of N1, N2, ... in each section, and `example_cell_at` judges a place.
"""

from wirework.tracing.images.affines import adjust_alignment, affine
from wirework.tracing.images.example import example_cell_at, example_profiles, make_example
from wirework.tracing.images.proposals import propose
from wirework.tracing.images.pyramids import Layout
from wirework.tracing.images.tiles import Tile, Tiles

__all__ = [
    "Layout",
    "Tile",
    "Tiles",
    "adjust_alignment",
    "affine",
    "example_cell_at",
    "example_profiles",
    "make_example",
    "propose",
]
