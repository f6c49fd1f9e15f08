import numpy as np
import pytest
import tifffile
from skimage import transform

from wirework import WireworkError, WireworkWarning, tracing
from wirework.tracing.images.affines import affine
from wirework.tracing.images.example import example_cell_at, example_profiles
from wirework.tracing.images.proposals import propose
from wirework.tracing.images.tiles import Tiles


def displace(folder, pictures, moves, padding=0):
    """Write the pictures turned and shifted, and return the way back for each."""
    folder.mkdir(exist_ok=True)
    ways = {}
    for (number, picture), (dx, dy, degrees) in zip(pictures.items(), moves, strict=True):
        middle = np.divide(picture.shape[::-1], 2)
        way = ways[number] = transform.EuclideanTransform(rotation=np.radians(degrees)).params
        way[:2, 2] = middle - way[:2, :2] @ middle + (dx, dy)
        warped = transform.warp(picture, way, cval=padding, preserve_range=True)
        tifffile.imwrite(folder / f"{number}.tif", np.uint8(warped))
    return ways


def matrix(project, number):
    return np.reshape([*affine(project.sections(number)[0]), 0, 0, 1], (3, 3))


def error(project, ways, one, other, middle=(128, 128)):
    """In pixels and degrees."""
    left = (
        ways[one] @ np.linalg.inv(matrix(project, one)) @ matrix(project, other) @ np.linalg.inv(ways[other])
    )
    return np.linalg.norm((left @ (*middle, 1))[:2] - middle), abs(
        np.degrees(np.arctan2(left[1, 0], left[0, 0]))
    )


@pytest.fixture
def slices(blobs):
    """Neighbours that share half their variance."""
    return lambda *numbers: {n: blobs(0, (256, 256), 2) / 2 + blobs(n, (256, 256), 2) / 2 for n in numbers}


def test_real_sections_come_back(shared_data, empty, tmp_path):
    raw = {n: tifffile.imread(shared_data / "em-stack" / "raw" / f"{n:02}.tif") for n in (3, 4, 5)}
    ways = displace(tmp_path / "in", raw, [(100, -100, 10), (-100, 100, -10), (70, 100, 10)])
    tracing.add_images(empty, tmp_path / "in")
    assert np.all(np.less([error(empty, ways, n, n + 1, (512, 512)) for n in (3, 4)], (10, 1)))


def test_blank_and_foreign_sections_are_bridged(empty, tmp_path, slices, blobs):
    pictures = slices(1, 2, 3, 4, 5)
    pictures[2], pictures[3] = np.full((256, 256), 90.0), blobs(9, (256, 256), 2)
    pictures[4] = 255 * (pictures[4] / 255) ** 3
    pictures[4][:, 100:160] = 0
    moves = [(0, 0, 0), (9, 9, 9), (0, 0, 0), (-20, 14, 8), (10, -25, 115)]
    ways = displace(tmp_path / "in", pictures, moves, padding=255)
    with pytest.warns(WireworkWarning, match="sections 2-3"):
        assert tracing.add_images(empty, tmp_path / "in").unmatched == [2, 3]
    assert np.all(np.less([error(empty, ways, 1, 4), error(empty, ways, 4, 5)], (1.5, 0.5)))
    assert matrix(empty, 3) == pytest.approx(np.eye(3))


def test_new_sections_join_on_at_either_end(empty, tmp_path, slices):
    ways = displace(tmp_path / "in", slices(2), [(5, 5, 3)])
    tracing.add_images(empty, tmp_path / "in")
    with empty.edit("ann") as edit:
        tracing.adjust_alignment(edit, 1, dx=40, degrees=30)
    placed = matrix(empty, 2)
    ways |= displace(tmp_path / "in", slices(1, 3), [(-20, 0, -5), (0, 20, 9)])
    tracing.add_images(empty, tmp_path / "in")
    assert matrix(empty, 2) == pytest.approx(placed)
    assert np.all(np.less([error(empty, ways, 2, 1), error(empty, ways, 2, 3)], (1.5, 0.5)))


def test_imported_sections_without_their_images_lie_as_their_neighbour(empty, tmp_path, slices):
    with empty.edit("ann") as edit:
        for number in 1, 2, 3, 4:
            edit.add_section(number, image=f"/old/{number}.tif")
    ways = displace(tmp_path / "in", slices(2, 3), [(0, 0, 0), (9, -20, 4)])
    tracing.add_images(empty, tmp_path / "in", align=False)
    assert tracing.align_sections(empty) == ([2, 3], [])
    assert np.all(np.less(error(empty, ways, 2, 3), (1.5, 0.5)))
    assert matrix(empty, 4) == pytest.approx(matrix(empty, 3))


def test_skeletons_are_straightened_and_points_stay_raw(empty, tmp_path, slices):
    ways = displace(tmp_path / "in", slices(1, 2, 3), [(0, 0, 0), (22, -15, 7), (-18, 9, -6)])
    tracing.add_images(empty, tmp_path / "in", align=False, pixel_size_nm=2, thickness_nm=50)
    with empty.edit("ann") as edit:
        last = None
        for number, way in ways.items():
            last = edit.add_point(number, *(np.linalg.inv(way) @ (80, 170, 1))[:2], after=last)
        edit.update_cell(last, name="A")
    points = empty.points()
    assert tracing.align_sections(empty) == ([1, 2, 3], [])
    tracing.export_project(empty, tmp_path / "out", pictures=False)
    nodes = np.loadtxt(tmp_path / "out" / "skeletons" / "A.swc")
    assert nodes[:, 2:4] == pytest.approx(np.tile([160, 340], (3, 1)), abs=3)
    assert empty.points() == points

    with empty.edit("ann") as edit:
        tracing.adjust_alignment(edit, 2, dx=30, degrees=4)
    assert tracing.align_sections(empty, first=2, last=2).aligned == [2]
    assert np.all(np.less(error(empty, ways, 1, 3), (1.5, 0.5)))
    tracing.align_sections(empty, clear=True)
    assert [row.alignment for row in empty.sections()] == [None] * 3
    with pytest.raises(WireworkError, match="No section"):
        tracing.align_sections(empty, first=9)


def test_an_adjustment_turns_clockwise_and_can_be_undone(empty):
    with empty.edit("ann") as edit:
        for number in 1, 2, 3:
            edit.add_section(number, width=100, height=100)
        tracing.adjust_alignment(edit, 2, dx=5, degrees=90)
    with empty.edit("ann") as edit:
        tracing.adjust_alignment(edit, 2, dy=7, scope="section")
    corners = [(matrix(empty, number) @ (0, 0, 1))[:2].tolist() for number in (1, 2, 3)]
    assert corners == [[0, 0], [105, 7], [105, 0]]
    empty.undo("ann")
    assert matrix(empty, 2) == pytest.approx(matrix(empty, 3))


def test_a_proposal_is_in_the_targets_raw_pixels(empty, tmp_path, blobs):
    picture = blobs(0, (700, 700), 6)
    pictures = {1: picture, 2: picture, 3: np.zeros_like(picture)}
    ways = displace(tmp_path / "in", pictures, [(0, 0, 0), (90, -40, 30), (0, 0, 0)])
    tracing.add_images(empty, tmp_path / "in", align=False)
    with empty.edit("ann") as edit:  # the angle is right, but it is 100 pixels off
        tracing.adjust_alignment(edit, 2, degrees=30, scope="section")
    tiles, true = Tiles(empty), (np.linalg.inv(ways[2]) @ (400, 300, 1))[:2]
    assert propose(tiles, 1, 400, 300, 2, centre=False) == pytest.approx(true, abs=3)
    assert propose(tiles, 2, *true, 1, centre=False) == pytest.approx((400, 300), abs=3)
    assert propose(tiles, 1, 400, 300, 3) == pytest.approx((400, 300))
    assert propose(tiles, 1, -5e6, 300, 3) == pytest.approx((0, 300))


def test_the_example_can_be_traced_by_accepting_proposals(place):
    with tracing.make_example(place) as project:
        assert project.edges() == [("N1", "N2", "chemical", 4, 1)]
        assert [finding.problem for finding in tracing.check_project(project)] == ["loose-end"]
        tiles, truth = Tiles(project), example_profiles()
        for name in "N3", "N4":
            at = truth[name][4]
            for number in range(5, 13):
                at = propose(tiles, number - 1, *at, number)
                assert example_cell_at(number, *at) == name


def test_the_commands(run, tmp_path, slices):
    displace(tmp_path / "in", slices(1, 2, 4), [(0, 0, 0)] * 3)
    tracing.create_project(tmp_path / "worm").close()
    assert run("trace", "add-images", "worm", "in").stdout == "Added 3 sections: 1-2, 4\nGaps: 3\n"
    (tmp_path / "in" / "2.tif").rename(tmp_path / "2.tif")
    assert "Sections 2 are still missing" in run("trace", "relink", "worm", "in", status=1).stderr
