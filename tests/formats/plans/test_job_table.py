from fractions import Fraction

import pytest

from chromasched import InputError, InputWarning, read_shipment

PAIR = "from,to\na,b\n"


@pytest.mark.parametrize("header", ["duration", "Processing time (min)", "WORK"])
def test_sizes_follow_the_jobs(joined, header):
    shipment = joined(PAIR, f"job;{header}\nc;1 200\nb;2,5\na;1/3\n")
    assert shipment.labels == ["a", "b", "c"]
    assert shipment._stated.sizes == [Fraction(1, 3), Fraction(5, 2), 1200]


@pytest.mark.parametrize("column", ["weight (kg)", "Weight", 2])
def test_other_columns_are_sizes_only_when_named(joined, column):
    stock = "job,Weight (kg)\na,4\nb,0.125\n"
    with pytest.warns(InputWarning, match=r"'Weight \(kg\)' was ignored; pass --size-column"):
        assert joined(PAIR, stock)._stated.sizes is None
    assert joined(PAIR, stock, size_column=column)._stated.sizes == [4, Fraction(1, 8)]


def test_a_column_named_for_sizes_is_no_longer_the_quantity(joined):
    shipment = joined(PAIR, "job,amount\na,4\nb,5\n", size_column="amount")
    assert (shipment._stated.sizes, shipment.unit_count) == ([4, 5], 2)


def test_machines_and_groups(joined):
    stock = 'job,allowed,together\na,rail,x\nb,"rail, big truck",\nc,,x\nd,M1 M2,-\ne,any,y\n'
    stated = joined(PAIR, stock)._stated
    assert stated.allowed == {"a": ("rail",), "b": ("rail", "big truck"), "d": ("M1", "M2")}
    assert stated.together == [["a", "c"], ["e"]]
    assert stated.places["b"].endswith("list1.csv, line 3")


def test_lists_are_joined_by_job(joined):
    lists = "job,duration,allowed\na,2,x;y\nb,3,\n", "job,machine\na,y\n"
    stated = joined(PAIR, *lists)._stated
    assert (stated.sizes, stated.allowed) == ([2, 3], {"a": ("y",)})


@pytest.mark.parametrize(
    ("lists", "options", "message"),
    [
        (["job,duration\na,-2\n"], {}, "line 2: size -2 must not be negative"),
        (["job,duration\na,long\n"], {}, "line 2: size 'long' is not a number"),
        (['job,duration\na,"1,200"\n'], {}, "line 2: in size '1,200', ',' may mark decimals"),
        (["job\na\nb\n"], {"size_column": "kg"}, "no column 'kg' .* the columns are 'job'"),
        (["job,together\na,yes\nb,no\n"], {}, "column 'together' holds 'no'"),
        (["job,work\na,1\n", "job,work\na,2\n"], {}, "list2.csv, line 2: .* already has a size"),
        (["job,machine\na,x\n", "job,machine\na,y\n"], {}, "allowed only on 'x'"),
    ],
)
def test_a_fault_is_named(joined, lists, options, message):
    with pytest.raises(InputError, match=message):
        joined(PAIR, *lists, **options)


@pytest.mark.parametrize(
    ("stock", "warning"),
    [
        ("job,duration\na,\nb,2\n", "an empty size was read as 1, on line 2"),
        ("job,duration\na,2\n", "added with size 1: 'b'"),
        (
            "job,test duration\na,2\nb,2\n",
            "'test duration' was ignored; to use it, head it 'duration'",
        ),
        ("job,owner,due\na,x,y\nb,x,y\n", "columns 'owner', 'due' were ignored"),
        ("job,category\na,slow\nb,unit\n", "column 'category' was ignored"),
        ("job,together\na,\nb,\nc,a\n", "'a' was read as the label of a group"),
        ("job,allowed\na,x\na,y\n", "line 3: job 'a' is listed again, and may use either"),
    ],
)
def test_a_likely_mistake_is_named(joined, stock, warning):
    with pytest.warns(InputWarning, match=warning):
        joined(PAIR, stock)


@pytest.mark.parametrize("conflicts", [None, "", "source,target\n", "# none yet\n"])
def test_jobs_without_conflicts(saved, conflicts):
    path = None if conflicts is None else saved(conflicts, "none.csv")
    shipment = read_shipment(path, saved("test,duration\nlogin,3\nsearch,4\n"))
    assert (shipment.labels, shipment._stated.sizes) == (["login", "search"], [3, 4])


@pytest.mark.parametrize("header", ["name", "Guest name", "Our guests\n\nguest"])
def test_a_single_column_is_not_split_at_spaces(joined, header):
    shipment = joined("from,to\nAnn Lee,Bo Li\n", f"{header}\nAnn Lee\nBo Li\nCy de Wit\n")
    assert shipment.labels == ["Ann Lee", "Bo Li", "Cy de Wit"]


def test_toronto_courses(saved):
    conflicts = saved("from,to\n0002,0001\n")
    shipment = read_shipment(conflicts, saved("0001 13\n0002 24\n0003 9\n", "a.crs"))
    assert (shipment.labels, shipment._stated.sizes) == (["0002", "0001", "0003"], [24, 13, 9])
    with pytest.raises(InputError, match=r"a\.crs, line 2: expected 'EXAM SIZE', not '0002'"):
        read_shipment(conflicts, saved("0001 13\n0002\n", "a.crs"))


@pytest.mark.parametrize("cell", ["n/a", "NaN", "None", "null"])
def test_a_placeholder_is_no_group(joined, cell):
    shipment = joined("a,b\nb,c\n", f"job,together\na,{cell}\nb,{cell}\nc,g\nd,g\n")
    assert shipment._stated.together == [["c", "d"]]


def test_a_group_of_zeros_is_named(joined):
    with pytest.warns(InputWarning, match="if 0 means no group"):
        joined("a,b\nb,c\n", "job,together\na,0\nb,0\nc,1\nd,1\n")


def test_the_jobs_are_named_as_in_the_conflicts(joined):
    with pytest.warns(InputWarning, match="column 'name' was ignored"):
        shipment = joined("1,2\n2,3\n", "id,name,duration\n1,Al,5\n2,Bo,3\n3,Cy,2\n")
    assert (list(shipment.labels), shipment._stated.sizes) == (["1", "2", "3"], [5, 3, 2])
