"""Say how a file listed its gap junctions."""

from scipy import sparse

from wirework.formats.connectomes.found import warn
from wirework.formats.tables.table import Table


def describe_junctions(table: Table, listed: sparse.csr_array) -> list[str]:
    if not listed.count_nonzero():
        return []
    upper, lower = sparse.triu(listed, 1, format="csr"), sparse.triu(listed.T, 1, format="csr")
    twice = (upper != 0).multiply(lower != 0)
    if not twice.count_nonzero():
        return ["Each gap junction is listed once."]
    if differing := twice.multiply(upper != lower).count_nonzero():
        warn(
            table, f"{differing:,} gap junctions have a different weight from each end; the larger was kept."
        )
    return [f"{twice.count_nonzero():,} gap junctions are listed from both ends, and count once."]
