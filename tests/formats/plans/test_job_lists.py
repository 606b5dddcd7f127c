import pytest

from chromasched import InputError, InputWarning, read_shipment

CHART = """Class,Division,Notes,1.1 1.2,2.3 zone A,2.3 zone B,3,8 liquids
Explosives,1.1 and 1.2,A,*,X,X,X,X
Toxic gas A,2.3,,X,X,,X,X
Toxic gas B,2.3,,X,,,O,
Flammable liquids,3,,X,X,O,,
Corrosives,8,,X,X,,,
"""


@pytest.fixture
def shipment(saved):
    def load(stock, conflicts=CHART):
        return read_shipment(saved(conflicts, "chart.csv"), saved(stock, "stock.csv"), marks="X,O")

    return load


@pytest.mark.parametrize(
    ("spelling", "column_label"),
    [
        ("8 liquids", "8 liquids"),
        ("8", "8 liquids"),
        ("Corrosives", "8 liquids"),
        ("Toxic gas B", "2.3 zone B"),
        ("1.1 and 1.2", "1.1 1.2"),
        ("1.2", "1.1 1.2"),
        ("1,2", "1.1 1.2"),
        ("3.0", "3"),
    ],
)
def test_a_class_may_be_spelt_as_its_row_or_its_column(shipment, spelling, column_label):
    loaded = shipment(f"job;class\ndrum;{spelling}\ncan;{column_label}\n")
    assert loaded.class_of.tolist() == [0, 0]


def test_classes_quantities_and_the_diagonal(shipment):
    loaded = shipment('Stock\nQty,Hazard class,Job\n"1,200",3,petrol\n2.0,Toxic gas A,chlorine\n')
    assert (loaded.labels, loaded.quantities.tolist()) == (["petrol", "chlorine"], [1200, 2])
    assert loaded.classes.conflict_count == 1
    assert loaded.exclusive[loaded.class_of].tolist() == [False, True]


def test_a_job_called_total_is_no_row_of_totals(shipment):
    assert shipment("job,class\nShell,3\nTotal,3\n").labels == ["Shell", "Total"]


def test_without_classes_the_list_adds_jobs(shipment):
    loaded = shipment("job\nb\na\nAcids and bases\n", "a,b\n")
    assert (loaded.labels, loaded.classified) == (["a", "b", "Acids and bases"], False)


@pytest.mark.parametrize(
    ("stock", "message"),
    [
        ("job,class\ndrum,Corosives\n", "line 2: class 'Corosives' .* nearest are 'Corrosives'"),
        ("job,class\ndrum,2.3\n", "'2.3' is not in the chart; the nearest are '2.3 "),
        ("job,class\ndrum,A\n", "'A' is not in the chart"),
        ("job,class\ndrum,3\ndrum,8\n", "line 3: job 'drum' is already listed"),
        ("job,class,quantity\ndrum,3,1.5\n", "line 2: quantity '1.5' must be a whole number"),
        ("job,kind\ndrum,3\n", "column 'kind' holds names from the conflict file"),
        ("class,quantity\n3,1\n", "needs a header with 'job'"),
    ],
)
def test_a_fault_is_named(shipment, stock, message):
    with pytest.raises(InputError, match=message):
        shipment(stock)


@pytest.mark.parametrize(
    ("stock", "conflicts", "warning"),
    [
        ("job,class,quantity\ndrum,3,\n", CHART, "empty quantity was read as 1, on line 2"),
        ("job,quantity\nc,2\n", "a,b\n", "no job of this list is in the conflict file"),
        ("job\nc\n", ",a,b\na,,X\nb,X,\n", "no job of this list"),
        ("job\nc\n", "class1,class2\na,b\n", "no job of this list"),
        ("job\na\nb\nB\n", "a,b\n", "only in case"),
        ("job\na\nb\n", "a,b\na,a\n", "self-loop"),
    ],
)
def test_a_likely_mistake_is_named(shipment, stock, conflicts, warning):
    with pytest.warns(InputWarning, match=warning):
        shipment(stock, conflicts)


def test_encoding_leaves_a_unicode_stock_list_alone(saved):
    chart = saved("from,to\nGdańsk,b\n".encode("cp1250"), "chart.csv")
    stock = saved("job,class\nżółć,Gdańsk\n", "stock.csv")
    assert read_shipment(chart, stock, encoding="cp1250").labels == ["żółć"]


def test_bare_names_add_jobs_without_a_warning(shipment):
    assert sorted(shipment("job\nc\nd\n", "a,b\n").labels) == ["a", "b", "c", "d"]
