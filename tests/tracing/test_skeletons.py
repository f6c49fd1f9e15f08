"""SWC and NML, in and out, with navis and the standard library's XML parser as outside readers."""

import zipfile
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from wirework import WireworkError
from wirework.tracing import export_project

pytestmark = pytest.mark.filterwarnings("ignore:The pixel size")

SWC = "1 1 0.5 2 3.25 4 -1\n2 3 1.5 2 4 1 1\n3 3 1.5 7 5 1 2\n"
NML = """<things><parameters><scale x="4" y="5" z="40"/>{}</parameters>
<thing id="3" name="A"><nodes><node id="1" x="1" y="2" z="3" radius="8"/><node id="2" x="4" y="5" z="6"/>
</nodes><edges><edge source="1" target="2"/>{}</edges></thing></things>"""


def test_navis_reads_our_skeletons_and_finds_our_synapses(sample, imported, tmp_path):
    import navis

    project, _ = imported(sample, pixel_size_nm=4, thickness_nm=80)
    export_project(project, tmp_path / "out", pictures=False)
    labels = {"presynapse": 7, "postsynapse": 8}
    neurons = navis.read_swc(tmp_path / "out/skeletons", connector_labels=labels, parallel=False)
    assert sum(neuron.n_nodes for neuron in neurons) == 661 + 66
    pda, dva = neurons.idx["PDA"], neurons.idx["DVA"]
    assert (str(pda.units), pda.nodes.loc[0, ["x", "y", "z", "label"]].tolist()) == (
        "1 nanometer",
        [5558 * 4, 2340 * 4, 80, 1],
    )
    assert (dva.is_tree, len(dva.connectors)) == (True, 4)
    table = pd.read_csv(tmp_path / "out/connectors.csv")
    for neuron in neurons:
        neuron.connectors = table[table["cell"] == neuron.name]
    found = navis.NeuronConnector(neurons).to_adjacency()
    counted = {(pre, post): count for (pre, post), count in found.stack().items() if count}
    assert counted == {(e.pre, e.post): e.synapses for e in project.edges() if e.type == "chemical"}

    again, _ = imported(tmp_path / "out/skeletons")
    places = [
        sorted(point[2:5] for point in each.points() if point.kind == "cell") for each in (project, again)
    ]
    assert (places[1], again.series()[0][2:]) == (places[0], (4, 80, None))


def test_a_skeleton_written_by_navis_keeps_its_shape(imported, tmp_path):
    import navis

    original = navis.example_neurons(1, kind="skeleton")
    navis.write_swc(original, tmp_path / "fly.swc")
    project, _ = imported(tmp_path / "fly.swc", pixel_size_nm=4, thickness_nm=40)
    export_project(project, tmp_path / "out", pictures=False)
    (ours,) = navis.read_swc(tmp_path / "out/skeletons", parallel=False)
    assert (ours.name, ours.n_nodes) == (original.name, original.n_nodes)
    assert ours.cable_length == pytest.approx(8 * original.cable_length, rel=1e-5)


@pytest.mark.parametrize(
    "saved",
    [
        SWC.replace(" ", "\t").replace("\n", "\r\n").encode("utf-16"),
        "n,type,x,y,z,radius,parent\r" + SWC.replace(" ", ",").replace("\n", "\r") + "\n",
        SWC.replace(" ", ";").replace(".", ","),
        SWC.replace(".", ","),
        "# caf\xe9\n\n".encode("latin-1") + SWC.replace("\n", " 0 0 # more\n").encode(),
        "".join(reversed(SWC.replace("-1", "0").splitlines(keepends=True))),
        "# OFFSET 1 0 3\n0.0 1.0 -5e-1 2 .25 4 -1.0\n7 3 .5 2 1 1 0\n8 3 .5 7 2 1 7",
    ],
    ids=range(7),
)
def test_swc_as_people_save_it(saved, imported):
    project, _ = imported(saved, "cell 1.swc")
    found = sorted((*point[2:5], point.radius, point.cell_body, point.swc_type) for point in project.points())
    assert found == [(0.5, 2, 3.25, 4, True, None), (1.5, 2, 4, 1, False, 3), (1.5, 7, 5, 1, False, 3)]
    assert ([contin.name for contin in project.contins()], len(project.links())) == (["cell 1"], 2)


def test_swc_units_missing_parents_and_cycles(imported):
    project, notes = imported(
        SWC.replace("-1", "3") + "4 0 0 0 0 NA 9\n", "a.swc", swc_unit_nm=1000, pixel_size_nm=5
    )
    assert (project.point(1)[2:5], len(project.links())) == ((100, 400, 3.25), 3)
    assert notes == {"Skipped links to a parent that is missing": ["4 in a"]}
    assert [contin.name for contin in project.contins()] == ["a", "a"]


def skeletons_in(path):
    root = ElementTree.parse(path).getroot()
    nodes = {
        int(node.get("id")): (thing.get("name"), *(float(node.get(axis)) for axis in "xyz"), node.get("time"))
        for thing in root.iter("thing")
        for node in thing.iter("node")
    }
    edges = {frozenset(edge.attrib.values()) for edge in root.iter("edge")}
    comments = {
        (each.get("node"), each.get("content")) for each in root.iter("comment") if each.get("content")
    }
    scale = [float(root.find("parameters/scale").get(axis)) for axis in "xyz"]
    return nodes, edges, comments, scale, {each.get("id") for each in root.iter("branchpoint")}


@pytest.mark.parametrize("name", ["complex_dataset.fixture", "dataset.fixture", "nml_without_default_values"])
def test_webknossos_files_survive_a_round_trip(name, shared_data, imported, tmp_path):
    original = shared_data / "skeletons" / f"{name}.nml"
    export_project(imported(original)[0], tmp_path / "out", pictures=False)
    assert skeletons_in(tmp_path / "out/skeletons.nml") == skeletons_in(original)
    theirs, ours = (
        {node.get("id"): float(node.get("radius", 0)) for node in ElementTree.parse(path).iter("node")}
        for path in (original, tmp_path / "out/skeletons.nml")
    )
    assert np.allclose(
        *zip(*((radius, ours[node]) for node, radius in theirs.items() if radius), strict=True)
    )


def test_a_project_survives_nml_with_its_synapses(project, trace, mark, imported, tmp_path):
    with project.edit("ann") as edit:
        one, other = trace(edit, '<A> & "é"', 1 / 3), trace(edit, "B", 50)
        marks = mark(edit, "chemical", one, [other], [2, 3]) + mark(edit, "electrical", one, [other], [5])
        edit.link(one[1], one[9])
        edit.update_cell(one[1], type="neuron", colour="#0a7bc2", remark="OK\n\tso far")
        edit.update_point(
            one[1], cell_body=True, reviewed=True, ending="end?", remark="</comment>\n", radius=2.5
        )
        edit.update_point(marks[0], certain=False, size="large")
    export_project(project, tmp_path / "out", pictures=False)
    again, notes = imported(tmp_path / "out/skeletons.nml")
    assert (again.contins(), again.links(), again.series(), notes) == (
        project.contins(),
        project.links(),
        project.series(),
        {},
    )
    assert again.points() == [point._replace(radius=point.radius or 1) for point in project.points()]


def test_knossos_counts_from_one_and_zips_hold_several_files(imported, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.k.zip", "w") as archive:
        archive.writestr(
            "annotation.xml", NML.format('<createdin version="5"/>', '<edge source="1" target="9"/>')
        )
        archive.writestr("more/b.nml", NML.format("", '<edge source="2" target="1"/>'))
    project, notes = imported(tmp_path / "a.k.zip")
    assert [(*point[2:5], point.radius) for point in project.points()[::2]] == [(0, 1, 2, 8), (1, 2, 3, 2)]
    assert (project.series()[0][2:], len(project.contins()), len(notes)) == ((4, 40, 5), 2, 2)


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        (
            "a.nml",
            '<!DOCTYPE things [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + NML,
            "entities, which are never",
        ),
        ("a.nml", '<!DOCTYPE things SYSTEM "a.dtd">' + NML, "entities, which are never"),
        ("a.nml", NML.replace('"A"', '"&a;"'), "undefined entity"),
        ("a.nml", "<things>" + "<group>" * 10**6 + "\n", "more than 100 deep"),
        ("a.nml", NML[:-30], "cut short"),
        ("a.nml", "<html/>\n", "that of NML is <things>"),
        ("a.nml", NML.replace('z="6"', ""), "line 2: <node> has no 'z'"),
        ("a.nml", NML.replace('z="6"', 'z="NaN"'), "not a number"),
        ("a.nml", NML.replace('z="6"', 'z="1e30"'), "beyond the limit"),
        ("a.nml", NML.replace('id="2"', 'id="1"'), "second node has the id 1"),
        ("a.swc", SWC[:-6], "line 3: '3 3 1.5 7' is not id"),
        ("a.swc", SWC + SWC, "line 4: .* repeats the id"),
        ("a.swc", '1,1,"1,000.5",2,3,4,-1\n', "is not id"),
        ("a.swc", "id x y z type radius parent\n" + SWC, "in the order id, type"),
        ("a.swc", "# nothing\n", "holds no points"),
    ],
    ids=range(15),
)
def test_bad_skeletons_are_refused(name, text, reason, imported, tmp_path):
    with pytest.raises(WireworkError, match=reason):
        imported(text, name)
    assert [path.name for path in tmp_path.iterdir()] == [name]
