import pytest

from chromasched import InputError, InputWarning, read
from tests.formats.shapes import expected, shape

PATH = "a~b/b~c"
NUMBERS = "1~2/2~3"

ORDINARY = [
    ("a,b\nb,c\n", PATH),
    ("a,b", "a~b"),
    ("a,b\nc,d\n", "a~b/c~d"),
    ("a\tb\nb\tc\n", PATH),
    ("a b\nb   c\n", PATH),
    ("a|b\nb|c\n", PATH),
    ("a\tb\nb\t\tc\n", PATH),
    ("a,\tb\nb,\tc\n", PATH),
    ("a,b\nb,a\nb,c\na,b\n", PATH),
    ("a,b\nb,c\nd\ne,\n", PATH + "/d/e"),
    ("d\na,b\nb,c\n", PATH + "/d"),
    ("source,target\na,b\nb,c\n", PATH),
    ("From;To;\na;b;\nb;c;\n;;\n", PATH),
    ("job_a,job_b\na,b\nb,c\n", PATH),
    ("job1,job2\na,b\nb,c\n", PATH),
    ("Job A,Job B\nJob 1,Job 2\n", "Job 1~Job 2"),
    ("Chemical,Incompatible with\na,b\nb,c\n", PATH),
    ("job,conflicts_with\na,b\nb,c\n", PATH),
    ("u v\n1 2\n2 3\n", NUMBERS),
    ("u,v\nacid,base\n", "acid~base"),
    ("links,rechts\n1,2\n2,3\n", NUMBERS),
    ("a,b\n1,2\n2,3\n", NUMBERS),
    ("lewy,prawy,waga\na,b,1\nb,c,2\n", PATH),
    ("this,that,note\na,b,hot\nb,c,\n", PATH),
    ("job1,job2\njob2,job3\n", "job1~job2/job2~job3"),
    ("left,right\nright,up\n", "left~right/right~up"),
    ("u,v\nv,w\n", "u~v/v~w"),
    ("weight,target,source\n1,b,a\n2,c,b\n", PATH),
    ("id,source,target\n1,a,b\n2,b,c\n", PATH),
    ("#,from,to\n1,a,b\n2,b,c\n", PATH),
    (",source,target\n0,a,b\n1,b,c\n", PATH),
    (",0,1\n0,a,b\n1,b,c\n2,c,d\n3,d,a\n", "a~b/b~c/c~d/d~a"),
    (",a,b\n,b,c\n", PATH),
    ("a b\t\nb c\t\n", PATH),
    ("source,target\n", ""),
    ("job\nTank A\nTank B\n", "Tank A/Tank B"),
    ("Conflicts, March\n\nsource;target\na;b\nb;c\n", PATH),
    ("Exported by,Ann\nDate,2024-05-01\n\nsource,target\na,b\nb,c\n", PATH),
    ("sep=;\na;b\nb;c\n", PATH),
    ("a;b;1,5\nb;c;2,5\n", PATH),
    ("a b 1,5\nb c 2,5\n", PATH),
    ("a b {'weight': 1, 'kind': 'x'}\nb c {}\n", PATH),
    ("a,b,hot; wet\nb,c,dry\n", PATH),
    ("1 2 5\n2 3 2\n1 3 2\n", NUMBERS + "/1~3"),
    ("0 1 1\n1 2 1\n2 0 1\n", "0~1/1~2/2~0"),
    ("a,b,1\nb,c,1\nc,a,1\n", PATH + "/a~c"),
    ("0 1\n1 0\n", "0~1"),
    ("1 2\t7\n2 3\t3\n", NUMBERS),
    (' a , b \n\n  \n "b" ,c\n', PATH),
    ("```csv\na,b\nb,c\n```\n", PATH),
    ("| from | to |\n|---|---|\n| a | b |\n| b | c |\n", PATH),
    ("# made by hand, today\na,b\n# more\nb,c\n", PATH),
    ("#made by hand\n1 2\n#3 4\n2 3 # last\n", NUMBERS),
    ("# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", NUMBERS),
    ("#source,target\na,b\nb,c\n", PATH),
    ("% sym unweighted\n% 2 3 3\n1 2\n2 3\n", NUMBERS),
    ("% bip unweighted\n1 1\n1 2\n", "r1~c1/r1~c2"),
    ("#1,#2\n#2,#3\n#4\n", "#1~#2/#2~#3/#4"),
    ("#1 #2\n#2 #3\n", "#1~#2/#2~#3"),
    ("source,target\n#1 tank,Tank #3\n", "#1 tank~Tank #3"),
    ("007,7\n7,NA\nNA,null\n", "007~7/7~NA/NA~null"),
    ('"Acids, organic",b\nb,"5"" pipe"\n', 'Acids, organic~b/b~5" pipe'),
    ("Acids, organic;b\nb;Bases, weak\n", "Acids, organic~b/b~Bases, weak"),
    ('source,target\n"two\nlines",b\n', "two\nlines~b"),
    ('"Tank A" "Tank B"\n"Tank B" c\n', "Tank A~Tank B/Tank B~c"),
    ("Tank A    Tank B\nTank B    c\n", "Tank A~Tank B/Tank B~c"),
    ("Tank A,Tank B\nTank C\nTank D\nTank E\n", "Tank A~Tank B/Tank C/Tank D/Tank E"),
    ("cafe\u0301,a\xa0b\ncafé,a b\n", "café~a b"),
    ("a -- b\nb -- c\n", PATH),
    ("tank,neighbour\nT1,T2\n", "T1~T2"),
    ("1 2\n3\n4\n5\n", "1~2/3/4/5"),
    ("c d\nd p\n", "c~d/d~p"),
    ("Dog\nDog,Cat\n", "Dog~Cat"),
    ("source,target\n'=1+1,=2\n", "=1+1~=2"),
]


@pytest.mark.parametrize("name", ["file.csv", "file.txt"])
@pytest.mark.parametrize(("text", "graph"), ORDINARY)
def test_ordinary_files_read_without_a_warning(saved, name, text, graph):
    assert shape(read(saved(text, name))) == expected(graph)


@pytest.mark.parametrize(
    ("text", "graph", "warning"),
    [
        ("lewy,prawy\nacid,base\n", "lewy~prawy/acid~base", "line 1: 'lewy' and 'prawy'.*--header"),
        ("job1,job2\njob3,job4\n", "job1~job2/job3~job4", "--header"),
        ("x,y\na,b\nb,c\n", "x~y/" + PATH, "--header"),
        ("source,target\nsource,a\na,target\n", "source~a/a~target", "--no-header"),
        ("a,b\nA,b\n", "a~b/A~b", "only in case.*'a' and 'A'"),
        ("1,2.0\n2,3.0\n1,3.0\n", "1~2.0/2~3.0/1~3.0", "'2.0' and '2'"),
        ("a,salt\na,salt.\n", "a~salt/a~salt.", "only in form.*'salt' and 'salt.'"),
        ("from,to\n-,-\na,b\n", "a~b", "line 2: a row without names"),
        ("a:b\nb:c\n", "a:b/b:c", "no row holds two names"),
        ("Site conflicts\na,b\nb,c\n", PATH + "/Site conflicts", "if it is a title"),
        ("from,to\na,b\nfrom,to\nb,c\n", PATH, "line 3: a repeat of the header"),
        ("a,b\nb,b\n", "a~b", "self-loop"),
        ("My conflicts\n\na,b\nb,c\n", PATH, "'My conflicts' was skipped as a title"),
        ("Conflicts for May\na,b\nb,c\n", PATH + "/Conflicts for May", "if it is a title"),
        ("from,to\nAcids, organic,b\n", "Acids~organic", "column 3 .*'b'.* put quotes"),
        ("from,to,weight\na,b,1\nb,c,2\nTotal,,3\n", PATH, "line 4: .* totals"),
        ("from,to\na,b\n,c\n", "a~b/c", "line 3: the first name is empty"),
        ('from,to\na,"b;c"\nb,c\n', "a~b;c/b~c", "'b;c' was read as one job"),
        ("1,2,3\n2,3,1\n1,3,7\n", NUMBERS + "/1~3", "column 3 may be jobs too"),
        ("from,to,weight\n0,1,1\n1,0,1\n0,1,0\n", "0~1", "holds '0'.*--marks 1"),
        ("3 2\n0 1\n1 2\n", "0~1/1~2", "counts of jobs and rows"),
        ("3 2\n1 2\n1 3\n", "3~2/1~2/1~3", "if it counts jobs"),
    ],
)
def test_a_doubtful_reading_is_named(saved, text, graph, warning):
    with pytest.warns(InputWarning, match=warning):
        assert shape(read(saved(text))) == expected(graph)


@pytest.mark.parametrize(
    ("text", "options", "graph"),
    [
        ("lewy,prawy\nacid,base\n", {"header": True}, "acid~base"),
        ("lewy,prawy\nacid,base\n", {"header": False}, "lewy~prawy/acid~base"),
        ("from,to\na,b\n", {"header": False}, "from~to/a~b"),
        ("p,q,r\n1,a,b\n5,b,c\n", {"columns": "Q, r"}, PATH),
        ("x,a,b\ny,b,c\n", {"columns": [2, 3]}, PATH),
        ("1 2 3 4\n2 3\n5\n", {"format": "adjacency-list"}, "1~2/1~3/1~4/2~3/5"),
        ("1 1\n1 2\n", {"matrix": "rows-columns"}, "r1~c1/r1~c2"),
        ("from,to,rule\na,b,X\nb,c,O\nc,d,-\n", {"marks": "X,O"}, PATH + "/d"),
        ("1 2 3\n2 3 1\n3 1 2\n", {"format": "edges"}, NUMBERS + "/1~3"),
    ],
)
def test_options_settle_the_reading(saved, text, options, graph):
    assert shape(read(saved(text), **options)) == expected(graph)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('a,b\n"c,d\ne,f\n', {}, "line 2: a quotation mark is opened and not closed"),
        ('a,b\n"c,d\n"e,f\n', {}, "line 2: a quotation mark"),
        ("", {}, "empty"),
        ("1 2 3 4\n2 3\n3 4\n", {}, "--format groups.*--format adjacency-list"),
        ("# nothing\n", {}, "no rows"),
        ("name,speed\nrail,4\n", {}, "a fleet"),
        ("job,class,quantity\nHCl,acid,4\n", {}, "a stock list"),
        (
            "from,to\na,b\n",
            {"columns": "from,too"},
            "no column 'too'; the columns are 'from', 'to'",
        ),
        ("a,b\n", {"columns": "1"}, "two names"),
        ("a,b\n", {"format": "dot"}, "not one of: edges"),
        ("a,b\n", {"matrix": "square"}, "adjacency or rows-columns"),
    ],
)
def test_a_fault_is_named(saved, text, options, message):
    with pytest.raises(InputError, match=message):
        read(saved(text), **options)


def test_a_long_preamble_and_a_long_tail_of_empty_rows(saved):
    text = "# a long licence, line after line\n" * 3000 + "a;b\nb;c\n" + ";;\n" * 3000
    assert shape(read(saved(text))) == expected(PATH)


def test_source_says_how_the_file_was_read(saved):
    text = "# remark\nPlan\nfrom;to;weight\na;b;1\n"
    assert read(saved(text.encode("utf-16"))).source == (
        "edge list, semicolon-separated, header 'from' and 'to', 1 comment line skipped, UTF-16"
    )


def test_jobs_come_in_order_of_first_appearance(saved):
    assert read(saved("z,y\nx\ny,w\n")).labels == ["z", "y", "x", "w"]


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("a,b,weight\na,b,1\nb,c,2\n", PATH),
        ("x,y,note\na,b,hot\nb,c,\n", PATH),
        ("a,b,\na,c,hot\nb,c,hot\n", "a~b/a~c/b~c"),
        ("d\na,b\nb,c,hot\n", PATH + "/d"),
        ("(1, 2)\n(2, 3)\n", NUMBERS),
        ("('a', 'b'),\n('b', 'c'),\n", PATH),
        ("(R)-x,y (wet)\n(S)-x,y (wet)\n", "(R)-x~y (wet)/(S)-x~y (wet)"),
    ],
)
def test_short_lists_with_attributes_or_brackets(saved, text, graph):
    assert shape(read(saved(text))) == expected(graph)


@pytest.mark.parametrize(
    ("text", "conflicts", "warning"),
    [
        ("a,b,note\na,c,hot\nb,c,\n", 2, "skipped as a header, but 'a' is also a job"),
        ("NA,wet sand\nnitric acid,007\n", 2, "were read as two jobs"),
        ('job,conflicts\na,"b, c"\nb,d\n', 3, "'b, c' were read as several jobs"),
    ],
)
def test_a_close_call_is_never_silent(saved, text, conflicts, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(saved(text)).conflict_count == conflicts


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("1,2,red\n2,3,blue\n1,4,red\n", "pairs.data"),
        ("1\t2\t2024-01-09\n2\t3\t2024-01-03\n1\t4\t2024-01-04\n", "pairs.lst"),
        ("1 2\n2 3 check\n1 4\n", "pairs.graph"),
    ],
)
def test_pairs_with_remarks_under_an_unknown_extension(saved, text, name):
    with pytest.warns(InputWarning) as caught:
        assert shape(read(saved(text, name))) == expected("1~2/2~3/1~4")
    assert "is not known" in str(caught[-1].message)


def test_a_header_in_two_rows(saved):
    graph = read(saved("Chemical,,Reason\nFirst,Second,\nacid,cyanide,1\nacid,base,2\n"))
    assert shape(graph) == expected("acid~cyanide/acid~base")


@pytest.mark.parametrize("link", ["vs", "and"])
def test_a_word_between_the_names(saved, link):
    assert shape(read(saved(f"Al {link} Bo\nBo {link} Cy\n", "a.txt"))) == expected("Al~Bo/Bo~Cy")


def test_lists_after_a_colon_are_named(saved):
    with pytest.warns(InputWarning, match="--format memberships .* --format adjacency-list"):
        read(saved("A: B, C\nB: D, C\n", "a.txt"))


@pytest.mark.parametrize("text", ["{0: [1, 2], 1: [0], 2: [0]}", "[(0, 1), (1, 2)]"])
def test_python_s_printed_graphs_are_refused(saved, text):
    with pytest.raises(InputError, match="Python files are not read"):
        read(saved(text, "a.txt"))
