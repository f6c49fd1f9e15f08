"""TIFFs as microscopes and Fiji write them all give the same stack."""

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from wirework import WireworkError, WireworkWarning
from wirework.optics import Stack, read_stack, write_stack

CZYX = np.random.default_rng(0).integers(0, 250, (2, 9, 40, 50)).astype(np.uint16)
VOXEL = 0.3, 0.1, 0.1
SIZES = {"PhysicalSizeZ": 0.3, "PhysicalSizeY": 0.1, "PhysicalSizeX": 0.1}
GIVEN = {"pixel_size_um": 0.1, "z_step_um": 0.3}


@pytest.fixture
def saved(tmp_path):
    def save(image, name="a.tif", **options):
        tifffile.imwrite(tmp_path / name, image, **{"photometric": "minisblack", **options})
        return tmp_path / name

    return save


def in_order(axes):
    return CZYX.transpose(["CZYX".index(axis) for axis in axes])


def assert_same(stack, image=CZYX, voxel=VOXEL):
    np.testing.assert_array_equal(stack.to_numpy(), image)
    assert stack.voxel_size_um[-len(voxel) :] == pytest.approx(voxel)


LAYOUTS = {
    "plain": {},
    "big-endian": {"byteorder": ">"},
    "bigtiff": {"bigtiff": True},
    "lzw strips": {"compression": "lzw", "predictor": True, "rowsperstrip": 7},
    "zstd tiles": {"compression": "zstd", "tile": (16, 32)},
    "bare tiles": {"tile": (16, 16)},
    "packbits": {"compression": "packbits"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("axes", ["CZYX", "ZCYX"])
def test_any_box_of_an_ome_tiff_is_read(saved, layout, axes):
    stack = read_stack(
        saved(in_order(axes), "a.ome.tif", metadata={"axes": axes, **SIZES}, **LAYOUTS[layout])
    )
    assert_same(stack)
    box = slice(2, 5), slice(13, 37), slice(15, 34)
    np.testing.assert_array_equal(stack.voxels.read([1], box)[0], CZYX[1][box])


@settings(max_examples=15)
@given(axes=st.permutations("CZYX").map("".join), compression=st.sampled_from([None, "zlib"]))
def test_axes_may_come_in_any_order(tmp_path_factory, axes, compression):
    file = tmp_path_factory.mktemp("axes") / "a.tif"
    tifffile.imwrite(file, in_order(axes), photometric="minisblack", compression=compression)
    stack = read_stack(file, axes=axes.lower(), **GIVEN)
    assert_same(stack)
    box = slice(1, 3), slice(5, 9), slice(20, 45)
    np.testing.assert_array_equal(stack.voxels.read([1], box)[0], CZYX[1][box])
    assert_same(Stack(in_order(axes), axes=axes, voxel_size_um=VOXEL))


@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "f4", "f8"])
def test_any_bit_depth_is_read(saved, dtype):
    assert_same(read_stack(saved(CZYX.astype(dtype), "a.ome.tif", metadata={"axes": "CZYX", **SIZES})))


@pytest.mark.parametrize(("unit", "factor"), [("nm", 1e3), ("mm", 1e-3), ("m", 1e-6), ("Å", 1e4), ("µm", 1)])
def test_ome_sizes_are_turned_into_microns(saved, unit, factor):
    sizes = {name: size * factor for name, size in SIZES.items()} | {f"{name}Unit": unit for name in SIZES}
    assert_same(read_stack(saved(CZYX, "a.ome.tif", metadata={"axes": "CZYX", **sizes})))


@pytest.mark.parametrize(("unit", "factor"), [("micron", 1), ("um", 1), ("\\u00B5m", 1), ("nm", 1e3)])
@pytest.mark.parametrize("truncate", [False, True], ids=["all pages", "one page, as above 4 GB"])
def test_an_imagej_hyperstack_is_read_with_its_labels(saved, unit, factor, truncate):
    labels = [f"c:{c}/2 z:{z}/9 - {name}" for z in range(1, 10) for c, name in ((1, "Bassoon"), (2, "Homer"))]
    metadata = {"axes": "ZCYX", "unit": unit, "spacing": 0.3 * factor, "Labels": labels}
    options = {"imagej": True, "byteorder": ">", "truncate": truncate, "resolution": (10 / factor,) * 2}
    stack = read_stack(saved(in_order("ZCYX"), metadata=metadata, **options))
    assert_same(stack)
    assert stack.channels == ("Bassoon", "Homer")


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
def test_an_rgb_picture_from_another_library_has_three_named_channels(tmp_path, compression):
    picture = CZYX[0, :3].astype(np.uint8)
    Image.fromarray(np.moveaxis(picture, 0, 2)).save(
        tmp_path / "a.tif", compression=compression, dpi=(72, 72)
    )
    with pytest.raises(WireworkError, match=r"does not state its pixel size\. Give --pixel-size-um in"):
        read_stack(tmp_path / "a.tif")
    stack = read_stack(tmp_path / "a.tif", pixel_size_um=0.1)
    assert_same(stack, picture[:, None], (0.1, 0.1))
    assert stack.index_of("Green") == 1


def test_plain_pages_are_split_into_channels_when_asked(tmp_path):
    first, *rest = map(Image.fromarray, in_order("ZCYX").reshape(18, 40, 50))
    first.save(tmp_path / "a.tif", save_all=True, append_images=rest)
    assert_same(read_stack(tmp_path / "a.tif", channel_count=2, **GIVEN))
    with (
        pytest.warns(WireworkWarning, match="taken as ZYX"),
        pytest.raises(WireworkError, match="--channel-count"),
    ):
        read_stack(tmp_path / "a.tif", **GIVEN).index_of(2)
    with pytest.raises(WireworkError, match="--channel-count 4 cannot split"):
        read_stack(tmp_path / "a.tif", channel_count=4, **GIVEN)


def test_a_file_written_page_by_page_is_one_stack(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        for plane in CZYX[0]:
            file.write(plane)
    assert_same(read_stack(tmp_path / "a.tif", axes="ZYX", **GIVEN), CZYX[:1])


@pytest.mark.parametrize("axes", ["CZYX", "ZCYX", "ZYXC", "CYX", "YXC"])
def test_unnamed_axes_are_guessed_aloud(saved, axes):
    image = CZYX if "Z" in axes else CZYX[:, :1]
    file = saved(
        in_order(axes) if "Z" in axes else image[:, 0].transpose(["CYX".index(axis) for axis in axes])
    )
    with pytest.warns(WireworkWarning, match=f"taken as {axes}; --axes"):
        assert_same(read_stack(file, **GIVEN), image)


def test_a_single_plane_needs_no_z_step_and_a_stack_does(saved):
    flat = {"PhysicalSizeY": 0.1, "PhysicalSizeX": 0.1}
    plane = saved(CZYX[None, :, :1], "a.ome.tif", metadata={"axes": "TCZYX", **flat})
    assert_same(read_stack(plane), CZYX[:, :1], (0.1, 0.1))
    with pytest.raises(WireworkError, match=r"z step\. Give --z-step-um"):
        read_stack(saved(CZYX, "b.ome.tif", metadata={"axes": "CZYX", **flat}))
    with pytest.raises(WireworkError, match="--pixel-size-um and --z-step-um"):
        read_stack(saved(in_order("ZCYX"), imagej=True, metadata={"axes": "ZCYX", "unit": "pixel"}))


def test_a_time_point_or_one_of_several_images_must_be_chosen(saved, tmp_path):
    film = saved(np.stack([0 * CZYX, CZYX]), "a.ome.tif", metadata={"axes": "TCZYX", **SIZES})
    with pytest.raises(WireworkError, match=r"2 time points\. Choose one with --frame"):
        read_stack(film)
    assert_same(read_stack(film, frame=2))
    with tifffile.TiffWriter(tmp_path / "b.ome.tif") as file:
        for image, sizes in (0 * CZYX, {}), (CZYX, SIZES):
            file.write(image, photometric="minisblack", metadata={"axes": "CZYX", **sizes})
    with pytest.raises(WireworkError, match=r"2 images\. Choose one with --series"):
        read_stack(tmp_path / "b.ome.tif")
    assert_same(read_stack(tmp_path / "b.ome.tif", series=2))


@pytest.mark.parametrize("options", [{"ome": True}, {"imagej": True}, {"compression": "zlib"}], ids=str)
def test_a_file_that_was_cut_short_is_refused(saved, options):
    file = saved(in_order("ZCYX"), metadata={"axes": "ZCYX"}, **options)
    file.write_bytes(file.read_bytes()[:-15_000])
    with pytest.raises(WireworkError, match="cannot be read as a TIFF"):
        read_stack(file, **GIVEN).to_numpy()


def test_other_files_are_refused(tmp_path):
    Image.new("L", (9, 9)).save(tmp_path / "a.png")
    for name, complaint in (
        ("a.png", "Export other formats as OME-TIFF"),
        ("b.tif", "does not exist"),
        ("", "folder"),
    ):
        with pytest.raises(WireworkError, match=complaint):
            read_stack(tmp_path / name)


def test_a_stack_survives_writing_with_awkward_names(tmp_path):
    names = 'PSD-95 <"&">', "γ 488"
    write_stack(Stack(CZYX, voxel_size_um=VOXEL, channels=names), tmp_path / "a.ome.tif")
    stack = read_stack(tmp_path / "a.ome.tif")
    assert_same(stack)
    assert stack.channels == names


def test_channels_go_by_name_or_by_number_from_one():
    stack = Stack(CZYX, voxel_size_um=VOXEL, channels=["PSD-95", "488"])
    assert [stack.index_of(channel) for channel in ("psd95", "488", 1, "2")] == [0, 1, 0, 1]
    with pytest.raises(WireworkError, match=r"counted from 1: 1 \(PSD-95\), 2 \(488\)"):
        stack.index_of(0)
