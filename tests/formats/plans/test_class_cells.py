import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromasched import ConflictGraph, InputError, InputWarning, Shipment
from tests.formats.shapes import expected, job_conflicts

CHART = "class,3,5.1,8,Toxic\n3,,X,,\n5.1,X,,,\n8,,,,\nToxic,,,,X\n"


@pytest.mark.parametrize(
    "cell",
    ["8 (5.1)", "8(5.1)", "8; 5.1", "8, 5.1", "8,5.1", "8/5.1", "5.1 + 8", "8 5.1", "8 (5,1)"],
)
def test_several_classes_in_a_cell(joined, cell):
    shipment = joined(CHART, f'job,class\nP,"{cell}"\nQ,3\nR,8\n')
    assert job_conflicts(shipment) == expected("P~Q/R")


@pytest.mark.parametrize(
    "header",
    [
        "class,subsidiary hazard",
        "Hazard class,Sub-risk",
        "Primary class,Secondary class",
        "class 1,class 2",
        "Class (primary),Class (subsidiary)",
        "class,Subsidiary Risk(s)",
    ],
)
def test_a_column_of_further_classes(joined, header):
    shipment = joined(CHART, f"job,{header}\nP,8,(5.1)\nQ,3,-\nR,8,\n")
    assert job_conflicts(shipment) == expected("P~Q/R")


def test_a_job_whose_classes_conflict_keeps_its_own_units_together(joined):
    shipment = joined(CHART, "job,class,quantity\nP,3 (5.1),4\nQ,3 (5.1),2\nR,8 (toxic),2\n")
    assert job_conflicts(shipment) == expected("P~Q/R")
    assert shipment.exclusive[shipment.class_of].tolist() == [False, False, True]


def test_an_unknown_further_class_is_named(joined):
    with pytest.raises(InputError, match=r"line 2: class '6\.1' is not in the chart"):
        joined(CHART, "job,class\nP,8 (6.1)\n")


def test_a_comma_between_digits_is_a_close_call(joined):
    with pytest.warns(InputWarning, match="'3,8' was read as two classes"):
        assert job_conflicts(joined(CHART, "job;class\nP;3,8\nQ;5,1\n")) == expected("P~Q")


@pytest.mark.filterwarnings("ignore::chromasched.InputWarning")
def test_case_is_overlooked_only_where_one_class_fits(joined):
    chart = "from,to\nAcid,Base\nCO,Base\nCo,salt\n"
    assert job_conflicts(joined(chart, "job,class\nP,ACID\nQ,base\n")) == expected("P~Q")
    with pytest.raises(InputError, match="class 'co' is not in the chart"):
        joined(chart, "job,class\nP,co\n")


CLASSES = st.integers(0, 4)


@given(
    st.sets(st.tuples(CLASSES, CLASSES)),
    st.lists(st.lists(CLASSES, min_size=1, max_size=3), min_size=1, max_size=6),
)
@pytest.mark.filterwarnings("ignore::chromasched.InputWarning")
def test_a_job_conflicts_as_each_of_its_classes_does(marked, stock):
    chart = ConflictGraph.from_edges(sorted(marked), jobs=5)
    shipment = Shipment.of(chart, [(f"j{n}", classes, 2) for n, classes in enumerate(stock)])
    assert job_conflicts(shipment)[1] == {
        frozenset((f"j{m}", f"j{n}"))
        for m, ours in enumerate(stock)
        for n, theirs in enumerate(stock)
        if m != n and any((a, b) in marked for a in ours for b in theirs)
    }
    exclusive = [any((each, each) in marked for each in classes) for classes in stock]
    assert shipment.exclusive[shipment.class_of].tolist() == exclusive


def test_classes_under_an_unknown_header_are_pointed_out(joined):
    with pytest.warns(InputWarning, match=r"'Nebengefahr' was ignored; .* head it 'subsidiary'"):
        joined(CHART, "job,class,Nebengefahr\nP,8,5.1\nQ,3,\n")
