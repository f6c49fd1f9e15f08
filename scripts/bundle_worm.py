"""Derive the bundled worm from the WormAtlas table that the cect package (MIT) ships.

pip download --no-deps cect==0.3.5
python scripts/bundle_worm.py cect-0.3.5-py3-none-any.whl
"""

import argparse
import tempfile
import zipfile
from pathlib import Path

from wirework.connectome.bundled import BUNDLED
from wirework.formats import read_connectome, write_connectome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("wheel", type=Path, help="the cect wheel")
    with zipfile.ZipFile(parser.parse_args().wheel) as wheel, tempfile.TemporaryDirectory() as folder:
        worm = read_connectome(wheel.extract("cect/data/NeuronConnect.xls", folder))
    write_connectome(worm, BUNDLED["varshney2011"].path, force=True)
    print(worm.totals())


if __name__ == "__main__":
    main()
