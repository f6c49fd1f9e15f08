import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tifffile
from PIL import Image

from wirework import WireworkError, WireworkWarning
from wirework.tracing import add_images
from wirework.tracing.images.tiles import Tiles


def tiff(change=lambda grey: grey, **options):
    return "a.tif", lambda path, grey: tifffile.imwrite(path, change(grey), **options)


def pillow(name, change=lambda grey: grey, mode=None, **options):
    def save(path, grey):
        image = Image.fromarray(change(grey))
        (image.convert(mode) if mode else image).save(path, **options)

    return name, save


def deep(grey):
    return grey.astype(np.uint16) * 9 + 20_000


def palette(path, grey):
    image = Image.fromarray(255 - grey)
    image.putpalette(np.repeat(np.arange(255, -1, -1), 3).tolist())
    image.save(path)


TURNED = Image.Exif()
TURNED[0x0112] = 6
FORMS = {
    "tiled": tiff(tile=(32, 32)),
    "lzw": tiff(compression="lzw", predictor=True),
    "zstd": tiff(compression="zstd"),
    "jpeg in tiff": tiff(compression="jpeg"),
    "bigtiff": tiff(bigtiff=True),
    "16 bits": tiff(deep),
    "16 bits, big-endian": tiff(deep, byteorder=">"),
    "16 bits, lzma": tiff(deep, compression="lzma"),
    "12 bits": tiff(lambda grey: grey.astype(np.uint16) * 16, bitspersample=12),
    "signed": tiff(lambda grey: grey.astype(np.int16) * 9 - 900),
    "float": tiff(lambda grey: np.float32(grey / 255)),
    "white is zero": tiff(lambda grey: 255 - grey, photometric="miniswhite"),
    "white is zero, 16 bits": tiff(lambda grey: 65535 - deep(grey), photometric="miniswhite"),
    "planar": tiff(
        lambda grey: np.stack([grey] * 3), photometric="rgb", planarconfig="separate", metadata=None
    ),
    "rgb, 16 bits": tiff(lambda grey: np.dstack([deep(grey)] * 3), photometric="rgb"),
    "tiff orientation": tiff(extratags=[(274, "H", 1, 6, True)]),
    "palette tiff": ("a.tif", palette),
    "palette png": ("a.png", palette),
    "png": pillow("a.PNG"),
    "png, 16 bits": pillow("a.png", deep),
    "grey and alpha": pillow("a.png", mode="LA"),
    "rgba": pillow("a.png", mode="RGBA"),
    "progressive": pillow("a.jpeg", progressive=True, quality=95),
    "exif orientation": pillow("a.jpg", exif=TURNED, quality=95),
    "wrong extension": pillow("a.tif", format="PNG"),
    "awkward name": pillow("é %d [page=2].png"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_picture_looks_the_same(form, empty, tmp_path, blobs, shown):
    name, save = FORMS[form]
    # Every grey is as common as any other, so that a window which clips 0.1% spans them all.
    grey = np.uint8(np.interp(blobs(), np.quantile(blobs(), np.linspace(0, 1, 256)), np.arange(256)))
    save(tmp_path / name, grey)
    add_images(empty, tmp_path / name, align=False)
    seen = shown(Tiles(empty), 1)
    assert np.abs(np.atleast_3d(seen) - grey[..., None]).mean() < 3


def test_colour_is_kept(empty, tmp_path, shown):
    Image.new("RGB", (40, 30), (200, 30, 60)).save(tmp_path / "pen.png")
    add_images(empty, tmp_path / "pen.png", align=False)
    assert shown(Tiles(empty), 1)[5, 5] == pytest.approx((200, 30, 60), abs=3)


def test_the_window_ignores_padding_and_hot_pixels(empty, tmp_path, blobs, shown):
    pixels = deep(blobs(shape=(1500, 1400)))
    pixels[:500], pixels[900, 900] = 0, 65535
    tifffile.imwrite(tmp_path / "a.tif", pixels)
    add_images(empty, tmp_path / "a.tif", align=False)
    assert np.percentile(shown(Tiles(empty), 1)[510:], [0.1, 50, 99.9]) == pytest.approx(
        [0, 128, 255], abs=12
    )


@pytest.mark.parametrize(("shape", "levels"), [((1, 1), 1), ((512, 512), 1), ((513, 7), 2), ((601, 1025), 3)])
def test_levels_halve_down_to_one_tile(shape, levels, empty, tmp_path, shown):
    y, x = np.mgrid[: shape[0], : shape[1]]
    Image.fromarray(np.uint8((x + y) / 8)).save(tmp_path / "a.png")
    add_images(empty, tmp_path / "a.png", align=False)
    tiles = Tiles(empty)
    assert tiles.layout(1)[:4] == (shape[1], shape[0], 512, levels)
    for level in range(levels):
        np.testing.assert_allclose(shown(tiles, 1, level), ((x + y) / 8)[:: 2**level, :: 2**level], atol=2.5)
    for place in (levels, 0, 0), (0, -1, 0), (levels - 1, 1, 0), (0, 0, 9), (0, "../0", 0):
        with pytest.raises(WireworkError, match="must be a whole number"):
            tiles.tile(1, *place)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"truncate": True},
        {"imagej": True},
        {"imagej": True, "truncate": True, "byteorder": ">"},
        {"ome": True},
    ],
    ids=["plain", "one header", "imagej", "imagej past 4 GB", "ome"],
)
def test_each_page_of_a_stack_is_a_section(options, empty, tmp_path, blobs, shown):
    pages = np.array([blobs(seed) for seed in range(5)])
    tifffile.imwrite(tmp_path / "stack 2.tif", deep(pages), **options)
    assert add_images(empty, tmp_path / "stack 2.tif", align=False).added == [1, 2, 3, 4, 5]
    assert np.abs([shown(Tiles(empty), n) for n in range(1, 6)] - pages).mean() < 6


def test_three_planes_saved_as_colours_are_queried(empty, tmp_path, blobs):
    tifffile.imwrite(tmp_path / "a.tif", np.array([blobs()] * 3), photometric="rgb", planarconfig="separate")
    with pytest.warns(WireworkWarning, match="colours of one section"):
        assert add_images(empty, tmp_path / "a.tif", align=False).added == [1]


def test_a_thumbnail_is_no_section(empty, tmp_path, blobs):
    with tifffile.TiffWriter(tmp_path / "7.tif") as file:
        file.write(blobs()[::2, ::2], subfiletype=1)
        file.write(blobs())
    add_images(empty, tmp_path / "7.tif", align=False)
    assert [(row.number, row.page, row.width) for row in empty.sections()] == [(7, 1, 90)]


def test_lost_or_damaged_tiles_are_made_again(empty, write):
    add_images(empty, write("1.tif"), align=False)
    tile, (file,) = Tiles(empty).tile(1, 0, 0, 0), (empty.folder / "tiles").iterdir()
    whole, status = file.read_bytes(), file.stat()
    for damaged in b"", whole[:-40], whole.replace(tile.data[-200:], bytes(200)):
        file.write_bytes(damaged)
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
        assert Tiles(empty).tile(1, 0, 0, 0) == tile
    file.unlink()
    tiles = Tiles(empty)
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: tiles.tile(1, 0, 0, 0), range(40))) == {tile}


def test_only_a_sections_own_image_is_served(empty, write, tmp_path):
    add_images(empty, folder := write("1.tif"), align=False)
    tiles = Tiles(empty)
    assert tiles.tile(1, 0, 0, 0).media_type == "image/jpeg"
    write("other.tif").joinpath("other.tif").replace(folder / "1.tif")
    (tmp_path / "notes.tif").write_text("private")
    with empty.edit("ann") as edit:
        edit.add_section(2)
        edit.add_section(3, image=str(tmp_path / "notes.tif"))
        edit.add_section(4, image=str(tmp_path))
    for section, said in enumerate(
        ["has changed.*relink", "add-images", "not TIFF", "missing", "not exist"], 1
    ):
        with pytest.raises(WireworkError, match=said):
            tiles.tile(section, 0, 0, 0)
