"""The weights of soft conflicts, in every format that has them."""

from fractions import Fraction

import pytest

from chromasched import InputError, read

GRAPHML = """<graphml><key id="w" for="edge" attr.name="weight"/><graph>
<edge source="1" target="2"><data key="w">3</data></edge><edge source="2" target="3"/>
</graph></graphml>"""


def weights_of(graph):
    pairs, weights = graph._weighted
    names = ["".join(sorted(str(graph.labels[end]) for end in pair)) for pair in pairs.tolist()]
    return dict(zip(names, weights.tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("a.csv", "1,2,3\n2,3\n", {}),
        ("a.csv", "from,to,note,weight\n1,2,hot,2\n2,1,,1\n3,2,,\n", {}),
        ("a.csv", "n,p,q\n3,1,2\n1,2,3\n", {"columns": "p,q,n"}),
        ("a.csv", "weight,to,from\n3,1,2\n1,2,3\n", {}),
        ("a.txt", "1 2 {'weight': 3}\n2 3 {}\n", {}),
        ("a.csv", ",1,2,3\n1,,3,\n2,3,,1\n3,,1,\n", {}),
        ("a.stu", "1 2\n2 1\n1 2\n2 3\n", {}),
        (
            "a.csv",
            "student,exam\na,1\na,2\nb,1\nb,2\nc,1\nc,2\nc,2\nd,2\nd,3\n",
            {"format": "memberships"},
        ),
        ("a.col", "p edge 3 2\ne 1 2 3\ne 2 1 3\ne 2 3\n", {}),
        ("a.metis", "3 2 1\n2 3\n1 3 3 1\n2 1\n", {}),
        ("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 3\n3 2 1\n", {}),
        ("a.json", '[{"source": 1, "target": 2, "weight": 3}, {"source": 2, "target": 3}]', {}),
        ("a.json", "[[1, 2, 3], [2, 3, 1]]", {}),
        ("a.gml", "graph [ edge [ source 1 target 2 weight 3 ] edge [ source 2 target 3 ] ]", {}),
        ("a.graphml", GRAPHML, {}),
    ],
)
def test_the_weights(saved, name, text, options):
    assert weights_of(read(saved(text, name), weights=True, **options)) == {"12": 3, "23": 1}


def test_a_weight_may_be_a_decimal_or_zero(saved):
    graph = read(saved("from;to;penalty\na;b;0,1\nb;c;0\n"), weights=True)
    assert weights_of(graph) == {"ab": Fraction(1, 10), "bc": 0}


@pytest.mark.parametrize(
    ("cell", "fault"), [("-2", "-2 must not be neg"), ("high", "'high' is not")]
)
def test_a_bad_weight_has_its_place(saved, cell, fault):
    with pytest.raises(InputError, match=f"line 2: weight {fault}"):
        read(saved(f"a,b,1\nb,c,{cell}\n"), weights=True)
