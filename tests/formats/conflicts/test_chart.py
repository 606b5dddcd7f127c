import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromasched import InputError, InputWarning, read
from tests.formats.shapes import expected, shape

PATH = "a~b/b~c"
NUMBERS = "1~2/2~3"
MIXED = ",a,b,c\na,,X,*\nb,X,,O\nc,*,O,\n"


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        (",a,b,c\na,,X,\nb,X,,x\nc,,X,\n", PATH),
        ("class,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", PATH),
        (";a;b;c\na;0,0;1,5;0\nb;1,5;0;7\nc;0;7;0\n", PATH),
        (",a,b\na,0,1\nb,1,0\n", "a~b"),
        (",a,b\na,,\nb,,\n", "a/b"),
        (",a,b,c\na,FALSE,TRUE,FALSE\nb,TRUE,FALSE,TRUE\nc,FALSE,TRUE,FALSE\n", PATH),
        (",a,b,c\na,-,X,\nb,X,-,X\nc,,X,-\n", PATH),
        (",a,b,c\na,-,X,\nb,-,-,X\nc,-,-,-\n", PATH),
        (",a,b,c\na\nb,X\nc,,X\n", PATH),
        (",a,b,c\na,,X\nb,,,X\nc\n", PATH),
        (",a,b\nb,X\nc,,X\n", PATH),
        (",b,c\na,X,\nb,,X\n", PATH),
        (",a,b,c\nc,,X,\na,,X,\nb,X,,X\n", PATH),
        (",a,b,c\nA,,X,\nB,X,,X\nC,,X,\n", PATH),
        ("Segregation\n\n,,a,b,c\n,a,,X,\n,b,X,,X\n,c,,X,\n\nX = never together\n", PATH),
        (",a,b,c\na,,X,\nb,X,,X\nc,,X,\n\nX,never\n", PATH),
        (",a,b,c,Total\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\nTotal,1,2,1,4\n", PATH),
        (",a,b,c,Notes\na,,X,,keep dry\nb,X,,X,\nc,,X,,\n", PATH),
        ("  a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n", PATH),
        ("  a b c\na 0 1 0\nb   0 1\nc     0\n", PATH),
        ('"a","b","c"\n"a",0,1,0\n"b",1,0,1\n"c",0,1,0\n', PATH),
        (",a,b,c\nAcids,,X,\nBases,X,,X\nCyanides,,X,\n", PATH),
        ("\t\t\nX\t\t\nX\t\t\n", "1~2/1~3"),
        (",a\na,0\n", "a"),
        ("job,a,b\nb,1,0\na,0,1\n", "a~b"),
        ("a,b,c,class\n,X,,a\nX,,X,b\n,X,,c\n", PATH),
        (";a;b;c\na;0;1 500;0\nb;1 500;0;7\nc;0;7;0\n", PATH),
        ("a,b,c\n,,\nX,,\n,X,\n", PATH),
        (",,\nX,,\n,X,\n", NUMBERS),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n", PATH),
        ("a,0,1,0\nb,1,0,1\nc,0,1,0\n", PATH),
        (",job1,job2\njob1,0,1\njob2,1,0\n", "job1~job2"),
        (",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "0~1/1~2"),
        ("0,1,2\n0,1,0\n1,0,1\n0,1,0\n", "0~1/1~2"),
        ("0,1,0\n1,0,1\n0,1,0\n", NUMBERS),
        ("0 4 0\n4 0 9\n0 9 0\n", NUMBERS),
        ("0.0e+00 1.0e+00 0.0e+00\n1.0e+00 0.0e+00 1.0e+00\n0.0e+00 1.0e+00 0.0e+00\n", NUMBERS),
        ("3\n0 1 0\n1 0 1\n0 1 0\n", NUMBERS),
        ("2\n0 1\n1 0\n", "1~2"),
        ("0 1 0\n0 0 1\n0 0 0\n", NUMBERS),
        ("0\n1 0\n0 1 0\n", NUMBERS),
        ("0 1 0\n0 1\n0\n", NUMBERS),
        ("4\n1\n0 1\n0 0 0\n", NUMBERS + "/4"),
        (",X,,\nX,,X,\n,X,,\n,,,\n", NUMBERS + "/4"),
        (",1,\n,,1\n,,\n", NUMBERS),
    ],
)
def test_charts_as_people_draw_them(saved, text, graph):
    assert shape(read(saved(text))) == expected(graph)


@pytest.mark.parametrize(
    ("text", "options", "graph"),
    [
        (MIXED, {"marks": "X,O"}, PATH),
        (MIXED, {"marks": ["*"]}, "a~c/b"),
        (MIXED, {"marks": "x"}, "a~b/c"),
        (",a,b,c\na,X,2,X\nb,2,X,1.0\nc,X,1,X\n", {"marks": [1, 2]}, PATH),
        (",a,b,c\na,,0,1\nb,0,,0\nc,1,0,\n", {"marks": "0"}, PATH),
        (",p,q,r\na,X,,\nb,,X,X\n", {"matrix": "rows-columns"}, "a~p/b~q/b~r"),
        ("1,0,0\n1,0,1\n0,1,0\n", {"matrix": "rows-columns"}, "r1~c1/r2~c1/r2~c3/r3~c2"),
        ("0 1\n1 0\n", {"format": "chart"}, "1~2"),
    ],
)
def test_options_settle_the_reading(saved, text, options, graph):
    assert shape(read(saved(text), **options)) == expected(graph)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MIXED, {}, r"\* \(2\), O \(2\), X \(2\).*--marks"),
        (",a,b,c\na,,yes,no\nb,yes,,no\nc,no,no,\n", {}, r"no \(4\), yes \(2\).*--marks"),
        (",a,b,c\na,,1,X\nb,1,,\nc,X,,\n", {}, "--marks"),
        (",a,b,c\na,,1,-1\nb,1,,\nc,-1,,\n", {}, "--marks"),
        (MIXED, {"marks": "Q"}, "no cell is marked 'Q'"),
        (
            "0,1,0\n0,0,1\n1,0,0\n",
            {},
            "row 1, column 2 is '1' but row 2, column 1 is '0'.*--matrix",
        ),
        (",p,q,r\na,X,,\nb,,X,X\n", {}, "2 rows and 3 columns.*--matrix rows-columns"),
        ("0,1,0,1\n1,0,1,0\n0,1,0,0\n", {}, "3 rows and 4 columns"),
        ("0,1,0,1\n1,0,1\n0,1,0,0\n1,0,0,0\n", {}, "line 2: .* 3 cells, and the first has 4"),
        ("4\n0 1 0\n1 0 1\n0 1 0\n", {}, "line 1: the count is 4"),
        ("1 2 3\n2 3 1\n3 1 2\n", {}, "--format chart .* or --format edges"),
        (",a,b,b\na,,X,\nb,X,,\nb,,,\n", {}, "2 columns are labelled 'b'"),
        (",a,b\na,,X,X\nb,X,\n", {}, "line 2: 'X' stands in column 4"),
        ("  a b c\na 0 X 0\nb X\nc 0 0 0\n", {}, "line 3: the row has fewer than 3 cells"),
    ],
)
def test_nothing_is_guessed(saved, text, options, message):
    with pytest.raises(InputError, match=message):
        read(saved(text), **options)


def test_cells_that_disagree_are_named_and_kept_apart(saved):
    chart = saved(",a,b,c\na,,X,\nb,X,,X\nc,,,\n")
    with pytest.warns(
        InputWarning, match="row 'b', column 'c' is 'X' but row 'c', column 'b' is e"
    ):
        assert shape(read(chart)) == expected(PATH)


def test_different_marks_across_the_diagonal_are_named(saved):
    with pytest.warns(InputWarning, match="column 'b' is 'X' but row 'b', column 'a' is 'O'"):
        assert shape(read(saved(",a,b\na,,X\nb,O,\n"), marks="X,O")) == expected("a~b")


def test_a_label_on_one_side_only_is_named(saved):
    chart = saved(",a,b,c,d\nd,,,,\nbb,X,,,\na,,X,,\nc,,,,\n")
    with pytest.warns(InputWarning, match="'b' has no row, 'bb' has no column"):
        read(chart)


def test_a_mistyped_mark_is_named(saved):
    with pytest.warns(InputWarning, match="no cell is marked '0'"):
        read(saved(MIXED), marks="X,0")


def test_counts_on_the_diagonal_are_no_conflicts(saved):
    with pytest.warns(InputWarning, match="3 self-loops"):
        assert shape(read(saved("3\n9,2,0\n2,7,1\n0,1,5\n"))) == expected(NUMBERS)


def test_a_chart_longer_than_the_rows_sampled(saved):
    size = 1005
    rows = (",".join("1" if abs(r - c) == 1 else "0" for c in range(size)) for r in range(size))
    graph = read(saved("\n".join(rows)))
    assert (len(graph), graph.conflict_count) == (size, size - 1)


@st.composite
def drawn_charts(draw):
    size = draw(st.integers(3, 7))
    pairs = [(u, v) for v in range(size) for u in range(v)]
    edges = draw(st.sets(st.sampled_from(pairs), min_size=2))
    stem = draw(st.sampled_from([None, "", "job", "Class "]))
    mark, blank = draw(st.sampled_from([("1", "0"), ("X", ""), ("1", ""), ("3", "0"), ("X", "0")]))
    shown = draw(st.sampled_from([int.__ne__, int.__lt__, int.__gt__]))
    rows = [
        [mark if shown(r, c) and (min(r, c), max(r, c)) in edges else blank for c in range(size)]
        for r in range(size)
    ]
    names = [f"{stem or ''}{job + 1}" for job in range(size)]
    if stem is not None:
        corner = draw(st.sampled_from(["", "job"]))
        rows = [[corner, *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
    separator = draw(st.sampled_from(",;\t"))
    text = "".join(separator.join(row) + "\n" for row in rows)
    return text, (set(names), {frozenset((names[u], names[v])) for u, v in edges})


@pytest.mark.filterwarnings("error", "ignore:.*every pair is marked")
@given(drawn_charts())
def test_every_way_of_drawing_a_chart_reads_back(scratch, chart):
    text, graph = chart
    (scratch / "chart.csv").write_text(text)
    assert shape(read(scratch / "chart.csv")) == graph


@pytest.mark.filterwarnings("ignore::chromasched.InputWarning")
@given(
    st.lists(st.sets(st.integers(1, 6), min_size=2, max_size=2), min_size=1, max_size=6),
    st.sampled_from(["", "job", "n"]),
    st.sampled_from(["", ",1", ",0.5", ",X", ",1,note"]),
)
def test_a_short_edge_list_is_not_taken_for_a_chart(scratch, pairs, stem, extra):
    rows = [[f"{stem}{job}" for job in pair] for pair in pairs]
    (scratch / "edges.csv").write_text("".join(f"{u},{v}{extra}\n" for u, v in rows))
    graph = read(scratch / "edges.csv", header=False)
    assert shape(graph) == expected("/".join(map("~".join, rows)))


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("a,-,,\nb,x,-,\nc,,x,-\n", PATH),
        ("a,-,1,0\nb,,-,1\nc,,,-\n", PATH),
        ("Clashes\na,b,c\n-,,\nX,-,\n,X,-\n", PATH),
        ("a,b,c\n-,,X\n,-,X\nX,X,-\n", "a~c/b~c"),
        ("-,x,\n,-,x\n,,-\n", NUMBERS),
        ("-,,\n3,-,\n0,3,-\n", NUMBERS),
        ("-,a,b,c\na,-,X,\nb,X,-,X\nc,,X,-\n", PATH),
        ("a\nX,b\n,X,c\n", PATH),
        ("a,,,\n1,b,,\n0,2,c,\n0,0,0,d\n", PATH + "/d"),
    ],
)
def test_dashes_or_labels_on_the_diagonal(saved, text, graph):
    assert shape(read(saved(text))) == expected(graph)


def test_a_mark_that_says_harmless_is_doubted(saved):
    path = saved(",a,b,c\na,,OK,\nb,OK,,OK\nc,,OK,\n")
    with pytest.warns(InputWarning, match="'OK' was read as a conflict"):
        read(path)
    assert shape(read(path, marks="OK")) == expected(PATH)
