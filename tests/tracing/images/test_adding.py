import shutil
import struct
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

from wirework import WireworkError, WireworkWarning
from wirework.tracing import Project, StaleEdit, add_images, create_project, relink_images
from wirework.tracing.images.tiles import Tiles


def add(project, images, **options):
    return add_images(project, images, align=False, **options)


def numbered(project):
    return {f"{row.name}.tif": row.number for row in project.sections()}


@pytest.mark.parametrize(
    "expected",
    [
        {"s1.tif": 1, "S2.tif": 2, "s10.tif": 10},
        {"00.tif": 0, "01.tif": 1, "04.tif": 4},
        {"N2U_007_4nm.tif": 7, "N2U_009_4nm.tif": 9},
        {"N2U_007_4nm.tif": 7},
        {"g1_s8.tif": 8, "g1_s9.tif": 9, "g2_s11.tif": 11},
        {"s1_0930.tif": 1, "s2_0941.tif": 2, "s4_1002.tif": 4},
        {"12.tif": 12, "13 retake 2.tif": 13, "15.tif": 15},
        {"a.tif": 1, "B.tif": 2, "c.tif": 3},
    ],
    ids=" ".join,
)
def test_numbers_come_from_the_names(expected, empty, write):
    folder = write(*expected)
    for clutter in "Thumbs.db", "._s1.tif", "notes.txt":
        (folder / clutter).write_text("no image")
    add(empty, folder)
    assert numbered(empty) == expected


def test_numbers_that_start_again_give_the_natural_order(empty, write):
    with pytest.warns(WireworkWarning, match="order of the names"):
        add(empty, write("g2_s1.tif", "g1_s10.tif", "g1_s2.tif", "g10_s1.tif"))
    assert list(numbered(empty)) == ["g1_s2.tif", "g1_s10.tif", "g2_s1.tif", "g10_s1.tif"]


@pytest.mark.parametrize("odd", ["overview.tif", "2b.tif", "2.tiff"])
def test_unclear_numbers_are_refused_unless_counted(odd, empty, write):
    folder = write("1.tif", "2.tif", odd)
    with pytest.raises(WireworkError, match="--first"):
        add(empty, folder)
    assert add(empty, folder, first=5).added == [5, 6, 7]


def test_a_growing_folder_can_be_added_again(place, write, blobs, shown):
    with create_project(place) as project:
        report = add(project, write("1.tif", "2.tif", "6.tif") / "*.tif", pixel_size_nm=4, thickness_nm=50)
        assert (report.added, report.gaps) == ([1, 2, 6], [range(3, 6)])
        assert add(project, write("3.tif"))[:3] == ([3], [], [1, 2, 6])
        assert shown(Tiles(project), project.sections(3)[0]) == pytest.approx(blobs(3), abs=6)
        other = write("2.tif", folder="tail")
        with pytest.raises(WireworkError, match="section 2, which has an image"):
            add(project, other)
        with pytest.raises(WireworkError, match="trace scale"):
            add(project, other, first=9, pixel_size_nm=2)
        add(project, other, series="tail", pixel_size_nm=2)
        assert [row[1:4] for row in project.series()] == [("main", 4, 50), ("tail", 2, None)]
        project.undo("add-images")
        assert (len(project.series()), len(project.sections())) == (1, 4)


def test_images_attach_to_an_elegance_project(imported, sample, write):
    project, _ = imported(sample)
    points = project.points()
    assert add(project, write("001.TIF", "jsepag002.tif", "021.tif", folder="some"))[:2] == ([21], [1, 2])
    assert add(project, write("scan 3.tif", folder="more")).attached == [3]
    assert [Tiles(project).layout(row).width for row in project.sections()[:3]] == [90] * 3
    assert (project.points(), project.sections()[0].name) == (points, "JSEPAG001")


def test_folder_names_tell_two_series_apart(empty, write):
    with empty.edit("ann") as edit:
        edit.add_section(101, image=r"Z:\N2U\001.tif")
        edit.add_section(201, image="/Z/JSE/001.tif", series=edit.add_series("tail"))
    with pytest.raises(WireworkError, match="--series"):
        add(empty, write("001.tif"))
    assert add(empty, write("001.tif", "002.tif", folder="jse"))[:2] == ([202], [201])
    assert relink_images(empty, write("001.tif", folder="new/N2U").parent)[:2] == ([101], [])


def cut_short(path, pixels, **options):
    tifffile.imwrite(path, pixels, **options) if path.suffix == ".tif" else Image.fromarray(pixels).save(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])


def vast(path, pixels):
    Image.fromarray(pixels).save(path)
    data = path.read_bytes()
    header = b"IHDR" + struct.pack(">II", 150_000, 150_000) + data[24:29]
    path.write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])


@pytest.mark.parametrize(
    ("name", "spoil", "said"),
    [
        ("2.tif", cut_short, "cannot be read"),
        ("2.png", cut_short, "cannot be read"),
        ("2.jpg", cut_short, "cannot be read"),
        ("2.tif", lambda path, pixels: cut_short(path, np.array([pixels] * 6)), "cannot be read"),
        (
            "2.tif",
            lambda path, pixels: cut_short(path, np.array([pixels] * 6), imagej=True),
            "cannot be read",
        ),
        ("2.tif", lambda path, _: path.write_bytes(b""), "empty"),
        ("2.png", lambda path, _: path.write_text("<svg/>"), "not TIFF"),
        ("2.png", vast, "limits are"),
        ("2.tif", lambda path, p: tifffile.imwrite(path, np.array([[p] * 2] * 5), imagej=True), "hyperstack"),
    ],
)
def test_one_bad_file_adds_nothing(name, spoil, said, empty, write, blobs):
    folder = write("1.tif", "3.tif")
    spoil(folder / name, blobs(shape=(200, 200)))
    with pytest.raises(WireworkError, match=f"{name}.*{said}"):
        add(empty, folder, pixel_size_nm=4)
    assert (empty.revision, empty.sections(), empty.series()[0].pixel_size_nm) == (0, [], None)


def test_sections_added_meanwhile_are_not_doubled(empty, write):
    def meanwhile(task, done, total):
        if task.startswith("Making"):
            add(empty, folder)

    with pytest.raises(StaleEdit, match="again"):
        add(empty, folder := write("1.tif"), progress=meanwhile)
    assert len(empty.sections()) == 1


@pytest.mark.parametrize(("moving", "worm"), [("lab", "moved/worm"), ("lab/worm", "moved")])
def test_a_project_moves_with_or_without_its_images(moving, worm, empty, write, tmp_path):
    add(empty, write("1.tif"))
    tile = Tiles(empty).tile(1, 0, 0, 0)
    empty.close()
    shutil.move(tmp_path / moving, tmp_path / "moved")
    write("1.tif", folder="images")  # another picture, where the relative path may now lead
    with Project(tmp_path / worm) as project:
        assert Tiles(project).tile(1, 0, 0, 0) == tile


def test_relinking_goes_by_contents(empty, write, tmp_path, blobs):
    add(empty, folder := write("1.tif", "2.tif", "3.tif"))
    tiles = Tiles(empty)
    before = [tiles.tile(n, 0, 0, 0) for n in (1, 2, 3)]
    new = folder.rename(tmp_path / "disk")
    with pytest.raises(WireworkError, match=r"missing.*relink"):
        tiles.layout(1)
    (new / "1.tif").rename(new / "first.tif")
    (new / "2.tif").rename(new / "1.tif")
    (new / "3.tif").unlink()
    Image.fromarray(blobs(2)[:50]).save(new / "3.png")
    assert relink_images(empty, new) == ([1, 2], [3], [3])
    with pytest.raises(WireworkError, match="90 × 60"):
        relink_images(empty, new, changed=True)
    Image.fromarray(blobs(2)).save(new / "3.png")
    assert relink_images(empty, new, changed=True) == ([1, 2, 3], [], [])
    assert [tiles.tile(n, 0, 0, 0) for n in (1, 2, 3)] == before
