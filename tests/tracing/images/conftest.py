import io

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

from wirework.tracing import create_project


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("WIREWORK_TILES", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setattr("platformdirs.user_data_path", lambda name: tmp_path / "data")


@pytest.fixture
def empty(tmp_path):
    with create_project(tmp_path / "lab" / "worm") as project:
        yield project


@pytest.fixture(scope="session")
def blobs():
    """A smooth random picture, which JPEG keeps well."""

    def blobs(seed=0, shape=(60, 90), blur=3):
        field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), blur)
        return np.uint8(np.interp(field, [field.min(), field.max()], [0, 255]).round())

    return blobs


@pytest.fixture
def write(tmp_path, blobs):
    """Write a different picture under each name, and return their folder."""
    seeds = iter(range(1000))

    def write(*names, folder="lab/images"):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        for name in names:
            tifffile.imwrite(tmp_path / folder / name, blobs(next(seeds)))
        return tmp_path / folder

    return write


@pytest.fixture(scope="session")
def shown():
    """A level put together from its tiles, as Pillow decodes them."""

    def shown(tiles, section, level=0):
        columns, rows = tiles.layout(section).grid(level)

        def tile(column, row):
            image = Image.open(io.BytesIO(tiles.tile(section, level, column, row).data))
            assert not image.getexif()  # a browser would obey an orientation
            return np.asarray(image, float)

        return np.vstack([np.hstack([tile(column, row) for column in range(columns)]) for row in range(rows)])

    return shown
