"""Tables with a row for each job, and a cell that lists its conflicts."""

import pytest

from chromasched import InputWarning, read
from tests.formats.shapes import expected, shape

either_way = pytest.mark.parametrize("format", [None, "adjacency-list"])


@either_way
@pytest.mark.parametrize("cell", ["Bo;Cy", '"Bo, Cy"', "Bo | Cy"])
def test_a_list_of_known_jobs(saved, cell, format):
    graph = read(saved(f"guest,avoid\nAnn,{cell}\nBo,\nCy,Di\n"), format=format)
    assert shape(graph) == expected("Ann~Bo/Ann~Cy/Cy~Di")


@either_way
@pytest.mark.parametrize(
    ("text", "graph", "warning"),
    [
        ("job,conflicts\nA,B;C\nB,D;E\n", "A~B/A~C/B~D/B~E", "'B;C' were read as several"),
        ("job,avoid\nA,B C\nB,\nC,\n", "A~B/A~C", "'B C' were read as several"),
        ("job,avoid\nA,B and C\nB,\nC,\n", "A~B/A~C", "'B and C' were read as several"),
        ("job,conflicts\nA,B\nB,none\nC,-\n", "A~B/C", "'none', '-' were read as empty"),
        ("job,duration,conflicts\nA,5,B\nB,7,\n", "A~B", "column 'duration' was ignored"),
    ],
)
def test_what_is_guessed_or_left_out_is_named(saved, text, graph, warning, format):
    with pytest.warns(InputWarning, match=warning):
        assert shape(read(saved(text), format=format)) == expected(graph)


@either_way
def test_a_comma_may_belong_to_a_name(saved, format):
    text = 'job,conflicts with\n"Lee, Ann","Lee, Bo"\nfuel,"1,2-dioxane"\n'
    assert shape(read(saved(text), format=format)) == expected("Lee, Ann~Lee, Bo/fuel~1,2-dioxane")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('job,conflicts_with\nA,"B, C"\nD,"E, F"\n', "'B, C' was read as one job"),
        ("from,to\nA,B\nC,n/a\nD,n/a\n", "'n/a' was read as a job"),
    ],
)
def test_a_cell_that_may_be_no_single_job_is_named(saved, text, warning):
    with pytest.warns(InputWarning, match=warning):
        read(saved(text))


def test_numbered_columns_of_conflicts(saved):
    graph = read(saved("Guest,Avoid 1,Avoid 2\nAnn,Bo,Cy\nDi,Ed,\n"), format="adjacency-list")
    assert shape(graph) == expected("Ann~Bo/Ann~Cy/Di~Ed")


def test_the_header_says_which_columns_list_conflicts(saved):
    graph = read(saved("Avoid 2,Avoid 1,Sits with,Guest\nCy,Bo,Di,Ann\n,Ed,Ann,Di\n"))
    assert shape(graph) == expected("Ann~Bo/Ann~Cy/Di~Ed")


def test_a_name_may_be_made_of_other_names(saved):
    text = "item,other\nsalt,water\nraw fish,salt water\n"
    assert shape(read(saved(text))) == expected("salt~water/raw fish~salt water")
    text = 'item,other\nAcids,lime\nlime,"Acids, organic"\n'
    assert shape(read(saved(text))) == expected("Acids~lime/lime~Acids, organic")
