"""Groups and memberships, and the edge lists that could be either."""

from itertools import combinations, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromasched import ConflictGraph, InputError, InputWarning, TooLargeError, read, solve
from tests.formats.shapes import expected, shape

EXAMS = "ALG~BIO/ALG~CHE/BIO~CHE/ALG~DRA"


@pytest.mark.parametrize(
    "text",
    [
        "ALG BIO CHE \n\nALG DRA\n",
        "ALG,BIO,CHE,\nALG,,DRA,\nDRA,DRA\n",
        "exam 1,exam 2,exam 3\nALG,BIO,CHE\nALG,DRA\n",
        'exams\n"ALG, BIO, CHE"\n"ALG, DRA"\n',
        "ALG,BIO,CHE,DRA\n1,1,1,0\n1,0,0,1\n",
        '[["ALG", "BIO", "CHE"], ["ALG", "DRA"]]',
    ],
)
def test_groups_as_people_save_them(saved, text):
    assert shape(read(saved(text), format="groups")) == expected(EXAMS)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("s1,ALG\ns2,ALG\ns1,BIO\ns2,DRA\ns1,CHE\n", {}),
        ("s1: ALG BIO\ns2: ALG DRA\ns3\ns1: CHE\n", {}),
        ("Course code;Student ID\nALG;1\nBIO;1\nCHE;1\nALG;2\nDRA;2\n", {}),
        ("student,exam 1,exam 2,exam 3\ns1,ALG,BIO,CHE\ns2,DRA,ALG\ns3,CHE\n", {}),
        ("Name,Courses\nAnn Lee,ALG; BIO; CHE\nBo Li,ALG;DRA\n", {}),
        ("student,ALG,BIO,CHE,DRA\ns1,x,x,x,\ns2,x,,,x\n", {}),
        ("wer,was\ns1,ALG,BIO,CHE\ns2,ALG,DRA\n", {"header": True}),
        ("x,was,wer\n0,ALG,a\n0,BIO,a\n0,CHE,a\n0,ALG,b\n0,DRA,b\n", {"columns": "wer,was"}),
        ('{"s1": ["ALG", "BIO", "CHE"], "s2": ["ALG", "DRA"]}', {}),
    ],
)
def test_memberships_as_people_save_them(saved, text, options):
    assert shape(read(saved(text), format="memberships", **options)) == expected(EXAMS)


def test_memberships_in_a_workbook(workbook):
    rows = [["student", "exam"], [1, "ALG"], [1, "BIO"], [2, "CHE"]]
    assert shape(read(workbook(S=rows), format="memberships")) == expected("ALG~BIO/CHE")


@pytest.mark.parametrize(
    ("format", "text", "graph", "warning"),
    [
        (
            "memberships",
            "student,name,exam,mark\n1,Al,a,B\n1,Al,b,C\n",
            "a~b",
            "'name', 'mark' were",
        ),
        ("memberships", "student,exam\ns1,a\n,b\ns2,c\n", "a~b/c", "line 3: an empty owner"),
        ("memberships", "wer,was\ns1,ALG\ns1,BIO\n", "was/ALG~BIO", "--header"),
        ("memberships", "student,exam\ns1,a\ns1,b\nS1,c\n", "a~b/c", "different owners"),
        ("memberships", "May exams\nstudent,exam\ns1,a\ns1,b\n", "a~b", "skipped as a title"),
        ("groups", "s1,ALG\ns2,ALG\n", "s1~ALG/s2~ALG", "--format memberships"),
    ],
)
def test_a_likely_mistake_is_named(saved, format, text, graph, warning):
    with pytest.warns(InputWarning, match=warning):
        assert shape(read(saved(text), format=format)) == expected(graph)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Student ID;Name;Module\n1;Al;ALG\n", "a.csv"),
        ("course,teacher\nALG,Al\nBIO,Al\n", "a.csv"),
        ("exam1,exam2,exam3\nALG,BIO,CHE\nDRA,ECO,FRE\n", "a.csv"),
        ("ALG,BIO,CHE\nCHE,DRA,ALG\n", "a.csv"),
        ("01 04 07\n02 07 08\n03 08 09\n", "a.txt"),
        ("1 4 7 9\n2 4\n1 5 8\n", "a.txt"),
        ("Y1,ALG,BIO,CHE\nY2,ALG,DRA\n", "a.csv"),
        ("name: demo\njobs: 3\n", "a.cfg"),
    ],
)
def test_other_tables_are_no_edge_lists_by_default(saved, text, name):
    with pytest.raises(InputError, match=r"--format (groups|memberships)") as caught:
        read(saved(text, name))
    assert "adjacency-list" not in str(caught.value)
    assert "--columns 1,2" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "name", "warning"),
    [
        ("person,event\nAl,gala\nAl,fair\n", "a.csv", "--format memberships"),
        ("Name,Exam\nAl,ALG\nAl,BIO\n", "a.csv", "--format memberships"),
        (
            "".join(f"{n % 7 + 1} {(n + 3) % 7 + 1} {(n + 1) % 7 + 1}\n" for n in range(30)),
            "a.txt",
            "groups",
        ),
        ("1 4 7\n2 4 8\n3 5 7\n1 6 8\n", "a.txt", "--format groups"),
        ("Tank 1\nTank 2\n", "a.csv", "'Tank 1' was read as two jobs"),
        ("a b\nb c\n", "a.xyz", r"extension '\.xyz' is not known"),
    ],
)
def test_an_edge_list_that_may_be_none_is_named(saved, text, name, warning):
    with pytest.warns(InputWarning, match=warning):
        read(saved(text, name))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("left,right\ns1,ALG\ns1,BIO\n", {}),
        ("s1,ALG\ns1,BIO\n", {}),
        ("exam1,exam2,students\ns1,ALG,4\ns1,BIO,7\n", {}),
        ("student,exam\ns1,ALG\ns1,BIO\n", {"format": "edges"}),
    ],
)
def test_a_bipartite_edge_list_stays_one(saved, text, options):
    assert shape(read(saved(text), **options)) == expected("s1~ALG/s1~BIO")


def test_prose_is_refused(saved):
    with pytest.raises(InputError, match="does not say which two columns"):
        read(saved("This is a note about the files.\nIt lists no conflicts.\n", "notes"))


def test_owners_are_not_read_as_members_of_groups(saved):
    with pytest.raises(InputError, match=r"'student' holds owners.*--format memberships"):
        read(saved("student,exam\ns1,ALG\ns1,BIO\n"), format="groups")


def test_a_huge_group_is_refused_before_its_pairs_are_made(saved):
    with pytest.raises(TooLargeError, match=r"4,999,950,001 conflicts .* has 100,000 jobs"):
        read(saved("1 2\n" + " ".join(map(str, range(100_000))), "a.stu"))


@given(st.lists(st.lists(st.sampled_from("abcdefg"), max_size=6), max_size=6))
def test_groups_from_python_are_kept_as_cliques(groups):
    graph = ConflictGraph.from_groups(groups)
    pairs = {frozenset(pair) for group in groups for pair in combinations(set(group), 2)}
    assert shape(graph) == ({job for group in groups for job in group}, pairs)
    members, offsets = graph._cliques
    bounds = pairwise(offsets)
    cliques = {frozenset(graph.labels[job] for job in members[a:b]) for a, b in bounds}
    assert cliques == {frozenset(group) for group in groups if len(set(group)) > 1}


def test_groups_given_as_conflicts_name_the_way_in():
    with pytest.raises(InputError, match=r"ConflictGraph\.from_groups"):
        solve([["a", "b", "c"]], [1, 1])
    with pytest.raises(InputError, match="group 's1': 'ALG' is not a list"):
        ConflictGraph.from_groups({"s1": "ALG"})


def test_a_name_wrapped_in_its_cell_is_one_job(saved):
    graph = read(saved('student,exam\ns1,"Organic\nchemistry"\ns1,ALG\n'), format="memberships")
    assert graph.labels == ["Organic\nchemistry", "ALG"]


def test_owners_alone_are_refused(saved):
    with pytest.raises(InputError, match="no row names a job"):
        read(saved("student\ns1\ns2\n"), format="memberships")


def test_jobs_that_are_named_like_marks(saved):
    graph = read(saved("a b c\nx y\n"), format="groups")
    assert shape(graph) == expected("a~b/a~c/b~c/x~y")


def test_an_object_of_lists_is_read_only_as_told(saved):
    path = saved('{"a": ["b", "c"]}', "a.json")
    with pytest.raises(InputError, match=r"--format adjacency-list .* --format memberships"):
        read(path)
    assert shape(read(path, format="adjacency-list")) == expected("a~b/a~c")


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee: ALG, BIO, CHE\nBo Li: DRA, ALG\n",
        "Ann Lee: ALG BIO CHE\nBo Li: DRA ALG\n",
        "student,exams\ns1,\"['ALG', 'BIO', 'CHE']\"\ns2,\"{DRA,ALG}\"\ns3,[]\n",
        'exam,students\nALG,"s1, s2"\nBIO,s1\nCHE,s1\nDRA,s2\n',
        "Roll No,Subject Code\nR1,ALG\nR1,BIO\nR1,CHE\nR2,ALG\nR2,DRA\n",
    ],
)
def test_memberships_with_lists(saved, text):
    assert shape(read(saved(text, "exams.txt"), format="memberships")) == expected(EXAMS)


def test_a_colon_or_a_comma_may_belong_to_a_name(saved):
    text = 'exam,student\nM1: Sets,"Lee, Ann"\nM2: Maps,"Lee, Ann"\nM3: Logic,"Lee, Bo"\n'
    graph = read(saved(text), format="memberships")
    assert shape(graph) == expected("M1: Sets~M2: Maps/M3: Logic")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("1 2 3\n2 4 5\n", "exams.txt"),
        ("104,101,103\n102,106,105\n", "exams.csv"),
        ("5 2 3\n1 4 6\n3 6 2\n2 1 5\n", "exams.txt"),
        ("[[1, 2, 3], [3, 4, 5]]", "exams.json"),
    ],
)
def test_a_third_number_that_looks_like_a_job_is_named(saved, text, name):
    with pytest.warns(InputWarning, match="--format groups"):
        read(saved(text, name))


def test_networkx_s_multiline_adjacency_list(saved):
    text = "0 2\n1 {}\n3 {'weight': 2}\n1 1\n2 {}\n2 0\n3 0\n4 0\n"
    assert shape(read(saved(text, "path.adjlist"))) == expected("0~1/0~3/1~2/4")


def test_the_padding_of_a_table_is_no_job():
    graph = ConflictGraph.from_groups([["a", "b", float("nan")], ["c", None, "d"]])
    assert shape(graph) == expected("a~b/c~d")


def test_remarks_after_pairs_are_not_refused(saved):
    with pytest.warns(InputWarning, match=r"columns 3 .*, 4 .* were ignored"):
        graph = read(saved("Ann Bo old quarrel\nBo Cy politics\n", "apart.txt"))
    assert shape(graph) == expected("Ann~Bo/Bo~Cy")


@pytest.mark.parametrize(
    "text", ["(ALG, BIO, CHE)\n(ALG, DRA)\n", "['ALG', 'BIO', 'CHE']\n{'ALG', 'DRA'}\n"]
)
def test_groups_in_brackets(saved, text):
    assert shape(read(saved(text, "exams.txt"), format="groups")) == expected(EXAMS)


@pytest.mark.parametrize(
    ("text", "conflicts", "warning"),
    [
        (
            "student,exam 1,exam 2\ns1,A,n/a\ns2,B,n/a\ns3,C,A\n",
            "A~C/B",
            "'n/a' were read as empty",
        ),
        ("test,resources\nt1,db;port\nt2,db\nt3,port\nt4,\n", "t1~t2/t1~t3/t4", "without an owner"),
        ("exam,student\nA,s1\n,s2\nB,s2\n", "A~B", "line 3: an empty job"),
        ("ID,Name,A,B,C\n1,Ann,x,x,\n2,Bo,,x,x\n", "A~B/B~C", "beside the owner: 'Name'"),
        ("test,uses\nt1,db;port\nt2,db\nt3,port\n", "t1~t2/t1~t3", "share a name under 'uses'"),
        ("job,tool\nt1,saw\nt2,saw\nt3,drill\n", "t1~t2/t3", "share a name under 'tool'"),
        ("meeting,needs\nM1,Al\nM1,Bo\n", "Al~Bo", "'meeting' was read as the owners"),
        ("Student Name,Student ID,Exam\nAl,1,A\nAl,1,B\nAl,2,C\n", "A~B/C", "'Student Name' was"),
        ("Date,1 May\n\nStudent,Exam\nAl,A\nAl,B\n", "A~B", "skipped as a title"),
        (",May,June\nStudent,Exam 1,Exam 2\nAl,A,B\n", "A~B", "skipped as a title"),
        ("student,exam\nAl,A\nAl,B\nTotal,2\n", "A~B", "row of totals"),
        ("s1,A,85\ns2,A,70\n", "A~85/A~70", "numbers that end the rows"),
        ("student,exam\nAl,A+B\nBo,A\nBo,B\n", "A+B/A~B", "was read as one job"),
    ],
)
def test_memberships_with_gaps_and_details(saved, text, conflicts, warning):
    with pytest.warns(InputWarning, match=warning):
        assert shape(read(saved(text), format="memberships")) == expected(conflicts)


def test_the_parameters_of_a_test_are_part_of_its_name(saved):
    graph = read(saved("resource,test\ndb,test_x[a|b]\ndb,test_y\n"), format="memberships")
    assert graph.labels == ["test_x[a|b]", "test_y"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("First name,Last name,Exam\nAl,Li,A1\nAl,Li,B1\nAl,Wu,B1\nAl,Wu,C1\n", {}),
        ("Exam,Surname,Forename\nA1,Li,Al\nB1,Li,Al\nB1,Li,Bo\nC1,Li,Bo\n", {}),
        ("Exam,Student 1,Student 2\nA1,Al,\nB1,Bo,Al\nC1,Bo,\n", {}),
        ("Exam,Al,Bo\nA1,x,\nB1,x,x\nC1,,x\n", {}),
        ("student,exams\nAl,A1 B1\nBo,B1 C1\n", {}),
        ("Name,A1,B1,C1\nAl,x,X,\nBo,,yes,1\n", {}),
        ("Name,A1,B1,C1\nAl,HL,HL,\nBo,out,SL,HL\n", {"marks": "HL,SL"}),
        ("student,exam,sits\n1,A1,y\n1,B1,y\n1,C1,n\n2,B1,y\n2,C1,y\n", {"marks": "y"}),
    ],
)
def test_memberships_whose_owners_need_finding(saved, text, options):
    assert shape(read(saved(text), format="memberships", **options)) == expected("A1~B1/B1~C1")


def test_several_marks_under_a_header_of_jobs_must_be_chosen(saved):
    with pytest.raises(InputError, match=r"several marks below it: 'HL', 'SL'; .* --marks"):
        read(saved("Name,Maths,Physics,Art\nAl,HL,HL,\nBo,,SL,HL\n"), format="memberships")


def test_a_column_like_the_chosen_one_is_named(saved):
    path = saved("Student,Exam 1,Exam 2,Age\nAl,A,B,9\nAl,C,D,9\n")
    with pytest.warns(InputWarning, match="columns 'Exam 2', 'Age' were ignored"):
        read(path, format="memberships", columns="Student,Exam 1")


def test_groups_that_lie_the_other_way_are_named(saved):
    with pytest.warns(InputWarning, match="if column 'Year 7' is one"):
        read(saved("Year 7,Year 8\nMA7,MA8\nBI7,BI8\n"), format="groups")
    with pytest.raises(InputError, match=r"holds the jobs.*--format memberships"):
        read(saved("Exam,Al,Bo\nA,x,\nB,x,x\n"), format="groups")


@pytest.mark.parametrize("first", ["test lint", "test lint build", "sum lint"])
def test_a_job_may_be_called_like_a_heading(saved, first):
    graph = read(saved(f"{first}\nlint deploy\nsum deploy\n", "a.txt"), format="groups")
    assert set(first.split()) <= set(graph.labels)
    assert graph.conflict_count >= 3


def test_numbered_owners_of_two_kinds_stay_apart(saved):
    path = saved("Task,Bay,Crane\nA,1,1\nB,2,3\nC,3,1\n")
    with pytest.raises(InputError, match="pass --columns Bay,Crane,Task if"):
        read(path, format="memberships")
    graph = read(path, format="memberships", columns="Bay,Crane,Task")
    assert shape(graph) == expected("A~C/B")


def test_the_sheet_is_chosen_for_the_format(workbook):
    students, entries = [["Student", "Name"], [1, "Al"]], [["Student", "Exam"], [1, "A"], [1, "B"]]
    with pytest.warns(InputWarning, match="sheet 'Entries' was read"):
        graph = read(workbook(Students=students, Entries=entries), format="memberships")
    assert shape(graph) == expected("A~B")
    together, apart = ([["guest 1", "guest 2"], ["Al", other]] for other in ("Bo", "Cy"))
    with pytest.warns(InputWarning, match="sheet 'Apart' was read"):
        assert shape(read(workbook(Together=together, Apart=apart))) == expected("Al~Cy")
