"""Files in and out: tables as people save them, and the field's connectome layouts."""

from wirework.formats.connectomes.reading import read_connectome
from wirework.formats.connectomes.writing import write_connectome
from wirework.formats.tables.writing import write_table

__all__ = ["read_connectome", "write_connectome", "write_table"]
