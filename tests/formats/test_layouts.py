"""Small invented files in each layout."""

import networkx as nx
import pandas as pd
import pytest

from wirework import Connectome, WireworkError, WireworkWarning, read_connectome

pytestmark = pytest.mark.filterwarnings("error::wirework.WireworkWarning")

CHEMICAL = [("11", "22", 3), ("22", "33", 1)]
GAP = [("11", "33", 2, "electrical"), ("22", "22", 1, "electrical")]


@pytest.mark.parametrize(
    "content",
    [
        "bodyId_pre,bodyId_post,roi,weight\n11,22,EB,1\n11,22,FB,2\n22,33,NotPrimary,1",
        "pre_root_id,post_root_id,neuropil,syn_count,nt_type\n11,22,A,1,ACH\n11,22,B,2,ACH\n22,33,A,1,DA",
        "From,To,Neuropil,Synapses,Neuro Transmitter\n11,22,A,1,ACH\n11,22,B,2,ACH\n22,33,A,1,DA",
        "id,size,pre_pt_root_id,post_pt_root_id,ctr_pt_position\n"
        + '1,90,11,22,"[1, 2, 3]"\n' * 3
        + "2,80,22,33,[4 5 6]\n3,70,0,33,[4 5 6]",
        "pre,post\n11,22\n11,22\n22,33\n11,22",
        "source,target,weight\n11,22,3\n22,33,1",
        "Postsynaptic cell,Presynaptic cell,Weight (synapses)\n22,11,3\n33,22,1",
        "pre,post,synapses,weight\n11,22,9,3\n22,33,9,1",
        "11 22 3\n22 33 1\n11 33 0\n33 11 0",
        ",11,22,33\n11,0,3,0\n22,0,0,1\n33,0,0,0",
        ",33,22\n22,1,\n11,,3",
        '"11" "22" "33"\n"11" 0 3 0\n"22" 0 0 1\n"33" 0 0 0',
        "post\\pre,11,22\n22,3,0\n33,0,1",
        "Postsynaptic,11,22\n22,3,0\n33,0,1",
        "pre → / post ↓,11,22\n22,3,0\n33,0,1",
        "Columns are presynaptic\n,11,22\n22,3,0\n33,0,1",
        "Rows: postsynaptic; columns: presynaptic\n,11,22\n22,3,0\n33,0,1",
        ",,Pre,\n,,11,22\nPost,22,3,0\n,33,0,1",
        "pre,11,22\npost,,\n22,3,0\n33,0,1",
        "Data from Smith, without gap junctions\nfrom/to,22,33\n11,3,0\n22,0,1",
    ],
)
def test_chemical_layouts(file_of, content):
    assert read_connectome(file_of(content)) == Connectome.from_edges(CHEMICAL)


@pytest.mark.parametrize(
    "content",
    [
        "pre\tpost\ttype\tsynapses\n11\t22\tchemical\t3\n22\t33\tchemical\t1\n33\t11\telectrical\t2\n"
        "22\t22\telectrical\t1",
        "Source,Target,Weight,Type\n11 , 22 ,3,chemical\n22,33,1,chemical\n11,33,2,electrical\n"
        "33,11,2,electrical\n22,22,1,electrical",
        "Neuron 1,Neuron 2,Type,Nbr\n11,22,S,1\n11,22,Sp,2\n22,11,R,1\n22,11,Rp,2\n22,33,S,1\n33,22,r,1\n"
        "11,33,EJ,2\n33,11,EJ,2\n22,22,EJ,1\n44,NMJ,NMJ,7",
    ],
)
def test_layouts_with_gap_junctions(file_of, content):
    assert read_connectome(file_of(content)) == Connectome.from_edges(CHEMICAL + GAP)


def cook_sheet(columns, rows):
    return [
        ["", "", "", "PHARYNX"],
        ["", "", "", 1, 2],
        ["", "", "", *columns],
        *(["GROUP" * (not row), row or "", name, *values, name] for row, (name, *values) in enumerate(rows)),
        ["", "", "", *columns[:-1], "mistake"],
    ]


def test_a_workbook_in_cooks_layout(file_of):
    cells = ["A", "B", "VA01", "M"]
    path = file_of(
        {
            "TITLE AND LEGEND": [["Connectome Adjacency Matrices"]],
            "hermaphrodite chemical": cook_sheet(cells, [["B", 1, "", "", 2], ["A", "", "", 3, ""]]),
            "herm gap jn asymmetric": cook_sheet(cells, [["A", "", 4, "", ""], ["B", "", "", "", ""]]),
            "herm gap jn symmetric": cook_sheet(cells, [["A", "", 4, "", ""], ["B", 4, "", "", ""]]),
            "male chemical": cook_sheet(cells, [["A", "", 9, "", ""], ["B", "", "", "", ""]]),
        }
    )
    with pytest.warns(WireworkWarning, match="'hermaphrodite' was read.*#male"):
        first = read_connectome(path)
    edges = [("B", "A", 1), ("B", "M", 2), ("A", "VA1", 3), ("A", "B", 4, "electrical")]
    assert first == Connectome.from_edges(edges)
    assert read_connectome(f"{path}#Male") == Connectome.from_edges([("A", "B", 9)])
    with pytest.raises(WireworkError, match=r"no connectome called 'larva'.*'male'"):
        read_connectome(path, sheet="larva")


def test_a_pivot_table_follows_its_labels_and_loses_its_totals(tmp_path):
    edges = pd.DataFrame([*CHEMICAL, ("33", "11", 5)], columns=["pre", "post", "weight"])
    edges.pivot_table("weight", "post", "pre", "sum", margins=True).to_excel(tmp_path / "pivot.xlsx")
    with pytest.warns(WireworkWarning, match="'All' sums the others"):
        assert read_connectome(tmp_path / "pivot.xlsx") == Connectome.from_pandas(edges)


def test_graphml_from_networkx_with_igraph_names(tmp_path):
    graph = nx.DiGraph([("n0", "n1", {"Weight": 3}), ("n1", "n2", {"Weight": 1})])
    nx.set_node_attributes(graph, {"n0": "11", "n1": "22", "n2": "33"}, "name")
    nx.write_graphml(graph, tmp_path / "graph.xml")
    assert read_connectome(tmp_path / "graph.xml") == Connectome.from_edges(CHEMICAL)


@pytest.mark.parametrize(
    ("content", "message", "weight"),
    [
        ("pre,post,weight\na,b,1\nb,a,1\na,b,2", "a → b in rows 2 and 4", 4),
        ("bodyId_pre,bodyId_post,roi,weight\n1,2,CX,2\n1,2,EB,2", "'CX' overlap", 4),
        ("pre,post,area\na,b,2.5", "'area' was used", 2.5),
        ("pre,post,x,y\na,b,5,6", "each row counts as one", 1),
        ("pre,post,weight,type\na,b,2,inhibitory", "neither chemical nor electrical", 2),
        ("pre,post,weight,type\na,b,2,electrical\nb,a,3,electrical", "larger was kept", 0),
        (",a,b\na,NA,1\nb,2,NA", "2 values marked as missing", 3),
        (",x,y\na,0,1\nb,2,0", "no cell names both", 3),
        (",a,b,Notes\na,0,1,checked\nb,2,0,", "'Notes' was taken for notes", 3),
        ("pre\tpost\tweight\na\tb\t1.234\nb\ta\t987", "read as a decimal", 988.234),
    ],
)
def test_a_doubtful_reading_is_warned_of(file_of, content, message, weight):
    with pytest.warns(WireworkWarning, match=message):
        assert read_connectome(file_of(content)).totals()["chemical_weight"] == weight
