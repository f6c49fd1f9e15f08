import re

import pytest

from wirework import WireworkError, WireworkWarning, read_experiment

pytestmark = pytest.mark.filterwarnings("error::wirework.WireworkWarning")

LABELS = "trial,A,B\nt1,1,0\nt2,0,1\n"
SIGNAL = "trial,signal\nt1,5\nt2,7\n"


def folder(path, tables, signal=SIGNAL):
    for table in tables.split():
        if table.endswith("/"):
            (path / table).mkdir()
        else:
            (path / f"{table}.csv").write_text(signal if table == "signal" else LABELS)
    return path


@pytest.mark.parametrize(
    ("tables", "design", "advice"),
    [
        ("", None, ["has no table", "pooled experiment needs", "driver-line", "colour-code", "tracer"]),
        ("pre post", None, ["pooled experiment needs pre, post and signal: add signal."]),
        ("post signal", None, ["signal: add pre.", "retrograde tracer needs post and signal: use --binary."]),
        ("pre post signal", "stimulation", ["not fit --design stimulation", "move post away", "leave out"]),
        ("pre post signal", "projection", ["projection map needs pre and signal: move post away."]),
        ("pre post signal", "tracer", ["not fit --binary", "move post away.", "move pre away."]),
        ("signal", "tracer", ["add pre.", "add post."]),
        ("signal/", None, ["needs pre and signal/<trial>.tif: add pre."]),
        ("pre signal signal/", None, ["move signal/ away.", "move signal away."]),
        ("pre signal/", "stimulation", ["add signal; move signal/ away.", "leave out --design stimulation."]),
        ("pre_lines post_lines signal", None, ["post_lines and signal: add lines."]),
        ("lines pre post_lines signal", None, ["add pre_lines; move pre away."]),
        ("lines pre_lines post_lines signal", "tracer", ["leave out --binary."]),
        ("lines pre_lines post_lines signal pre post", None, ["move post and pre away.", "pre_lines away."]),
        ("pre_codes puncta", None, ["pre_codes, post_codes and puncta: add post_codes."]),
        ("pre post signal pre_codes post_codes puncta", None, ["pooled experiment", "colour-code"]),
        ("pre signal calibration", "projection", ["move calibration away."]),
    ],
)
def test_the_error_says_what_was_found_and_what_nearby_designs_need(tmp_path, tables, design, advice):
    with pytest.raises(WireworkError) as refusal:
        read_experiment(folder(tmp_path, tables), design=design)
    found, message = str(refusal.value).splitlines()[0], str(refusal.value)
    assert [table for table in tables.split() if table not in found.rpartition("it has")[2]] == []
    assert [piece for piece in advice if piece not in message] == []


@pytest.mark.parametrize(("place", "found"), [("", "outside signal/"), ("scans", "in scans/")])
def test_images_in_the_wrong_place_are_mentioned(tmp_path, place, found):
    (folder(tmp_path, "pre scans/") / place / "t1.TIFF").touch()
    with pytest.raises(WireworkError, match=f"it has pre.csv and TIFF files {found}"):
        read_experiment(tmp_path)


def test_a_binary_signal_of_cells_needs_its_design_named(tmp_path):
    with pytest.raises(WireworkError, match=r"(?s)needs --binary.*needs --design stimulation"):
        read_experiment(folder(tmp_path, "pre signal", LABELS))
    assert read_experiment(tmp_path, design="stimulation").post_cells == ("A", "B")


def test_a_single_table_with_post_is_no_stimulation(tmp_path):
    (tmp_path / "all.csv").write_text("trial,pre,post,signal\nt1,A,B,3\n")
    with pytest.raises(WireworkError, match="it has a column post"):
        read_experiment(tmp_path / "all.csv", design="stimulation")


@pytest.mark.parametrize(
    ("tables", "signal", "warning"),
    [
        ("pre signal", SIGNAL.replace("signal", "counts"), "add the post table"),
        ("pre signal", "trial,voxel_1,voxel_2\nt1,3,4\nt2,5,6\n", "use --design projection"),
        ("pre post signal", LABELS, "use --binary"),
        ("pre post signal lines", SIGNAL, "has no use for lines. Left out. If pre and post have a column"),
        ("pre post signal calibration_june", SIGNAL, "rename it to calibration"),
    ],
)
def test_tables_that_may_be_meant_otherwise_are_read_with_a_warning(tmp_path, tables, signal, warning):
    with pytest.warns(WireworkWarning, match=re.escape(warning)):
        assert read_experiment(folder(tmp_path, tables, signal)).trials == ("t1", "t2")
