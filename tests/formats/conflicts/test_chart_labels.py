"""Charts whose rows and columns are not labelled quite alike."""

import pytest

from chromasched import InputError, InputWarning, read, read_shipment
from tests.formats.shapes import expected, job_conflicts, shape


@pytest.mark.parametrize("form", ["{}. {}", "{} - {}", "{}) {}", "Group {} {}", "{1} ({0})"])
@pytest.mark.parametrize("gap", ["", "\nCargo groups\n"])
def test_a_tall_chart_is_one_set_of_classes(saved, form, gap):
    names = zip((2, 1, 3, 30, 31, 32), ("Base", "Acid", "Salt", "Oil", "Gas", "Wax"), strict=True)
    marks = ("X,,", ",X,", ",,", "X,,", ",,", ",,X")
    rows = [f"{form.format(*name)},{row}\n" for name, row in zip(names, marks, strict=True)]
    chart = saved("Chart\nGroup,1,2,3\n" + "".join([*rows[:3], gap, *rows[3:]]), "chart.csv")
    stock = f"job,class\na,acid\nb,2\nc,{form.format(3, 'Salt')}\nd,30\ne,Gas\nf,Wax\n"
    assert job_conflicts(read_shipment(chart, saved(stock))) == expected("a~b/a~d/c~f/e")


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        (",a,b\na,,X\nb,X,\nc,X,\n\nd,,X\n\nX = never\n", "a~b/a~c/b~d"),
        (",a,b\na,,X\nb,X,\n\nc,,X\nd,x,\n", "a~b/b~c/a~d"),
        ("class,a,b,c\nAcids,,1,\nBases,1,,\nSalts,,,\n\nChecked by,Ann\n", "a~b/c"),
        (",H,I,J,K\nAcids,,X\nBases,X\nSalts\nOils\n", "H~I/J/K"),
        (",01,02\n1. Acid,,X\n2. Base,X,\n3. Oil,X,\n", "01~02/01~3. Oil"),
        (",A,B,C\nC. Salt,X,,\nA. Acid,,,X\nB. Base,,,\n", "A~C/B"),
        (",1. Acid,2. Base,3. Salt\n3,X,,\n1,,,X\n2,,,\n", "1. Acid~3. Salt/2. Base"),
        (",1,2,3\n3 Fuel,,X,\n8 Acid,X,,\n9 Other,,,\n", "1~2/3"),
        (
            'class,"1.1, 1.2, 1.5",3,8\n1.1,,X,\n1.2,,X,\n1.5,,X,\n3,X,,\n8,,,\n',
            "1.1~3/1.2~3/1.5~3/8",
        ),
        ("class,1.1,1.2,3,8\n1.1 and 1.2,,,X,\n3,X,X,,\n8,,,,\n", "1.1~3/1.2~3/8"),
    ],
)
def test_rows_find_their_columns(saved, text, graph):
    assert shape(read(saved(text))) == expected(graph)


def test_a_label_that_lists_classes_serves_each(saved):
    chart = saved(
        'class,"1.1, 1.2, 1.5",3,8\n"Explosives 1.1, 1.2, 1.5",,X,\nFuels 3,X,,\nAcids 8,,,\n',
        "c.csv",
    )
    stock = saved("job,class\na,1.2\nb,1.5\nc,3\nd,8\n")
    assert job_conflicts(read_shipment(chart, stock)) == expected("a~c/b~c/d")


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (",1,2,3\nAcid,,X,\nBase,X,,\nSalt,,,\nOil,X,,\n", {}, "row 'Acid' is column '1'"),
        (",a,b\na,,X\nb,X,\n\nnever,X\n", {}, "'never X' was skipped as a note"),
        (
            ",1,2\n1. Acid,,X\n2. Base,X,\n3. Oil,X,\n",
            {"matrix": "rows-columns"},
            "leave the option out",
        ),
    ],
)
def test_a_doubtful_reading_is_named(saved, text, options, warning):
    with pytest.warns(InputWarning, match=warning):
        read(saved(text), **options)


def test_labels_that_do_not_meet_are_not_guessed(saved):
    with pytest.raises(InputError, match="label them alike if they are the same"):
        read(saved(",p,q,r\na,X,,\nb,,X,X\nc,,,\nd,X,,\n"))


@pytest.mark.parametrize(
    "header",
    [
        ",Fuel,Oxidiser,Acid\nClass,3,5.1,8",
        "Class,3,5.1,8\n,Fuel,Oxidiser,Acid",
        "Class,3,5.1,8\nClass,Fuel,Oxidiser,Acid",
        "Class,Fuel,Oxidiser,Acid\nClass,3,5.1,8",
    ],
)
def test_a_header_of_codes_and_names_in_two_rows(saved, header):
    graph = read(saved(f"{header}\n3,,X,\n5.1,X,,X\n8,,X,\n"))
    assert shape(graph) == expected("3~5.1/5.1~8")
