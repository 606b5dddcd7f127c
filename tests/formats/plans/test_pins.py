import pytest

from chromasched import (
    InputError,
    InputWarning,
    info,
    read,
    read_shipment,
    solve,
    verify,
    write_result,
)
from tests.formats.shapes import expected, job_conflicts

CHART = "class,acid,base\nacid,,X\nbase,X,\n"
STOCK = "job,class,quantity,duration,together\nP,acid,30,2,\nQ,base,12,3,g\nR,base,1,4,g\n"
HEADER = "job,machine,start,finish,units,class\n"


def lots(shipment):
    allowed = shipment._stated.allowed or {}
    amounts = zip(shipment.labels, shipment.quantities.tolist(), strict=True)
    return {job: (units, *allowed.get(job, ())) for job, units in amounts}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_written_plan_pins_its_jobs(saved, tmp_path, suffix):
    conflicts, plan = saved("from,to\n=a,b\nb,c\n"), tmp_path / f"plan.{suffix}"
    result = solve(read(conflicts), {"Truck, red": 2, "van": 1})
    write_result(result, plan)
    pins = {job: (machine,) for job, machine in result.assignment.items()}
    assert read_shipment(conflicts, plan)._stated.allowed == pins


def test_a_plan_cut_down_leaves_the_other_jobs_free(joined):
    plan = "job,machine,start,finish\nb,M2,0,1\nc,,,\n"
    assert lots(joined("a,b\nb,c\n", plan)) == {"a": (1,), "b": (1, "M2"), "c": (1,)}


def test_a_job_placed_in_part_gives_up_a_lot(joined):
    plan = HEADER + "P,rail,0,1,5,acid\nQ,road,0,1,7,base\nQ,ship,0,1,5,base\n"
    shipment = joined(CHART, STOCK, plan)
    assert lots(shipment) == {
        "P": (25,),
        "Q": (7, "road"),
        "R": (1,),
        "P (rail)": (5, "rail"),
        "Q (ship)": (5, "ship"),
    }
    assert shipment.class_of.tolist() == [0, 1, 1, 0, 1]
    assert shipment._stated.sizes == [2, 3, 4, 2, 3]
    assert shipment._stated.together == [["Q", "Q (ship)", "R"]]


def test_lots_keep_the_conflicts_of_their_job_and_can_be_given_back_again(joined):
    plan = "job,machine,start,finish,units\na (rail),rail,0,1,2\na,rail,1,2,1\n"
    shipment = joined("a,b\n", "job,quantity\na,5\nb,1\n", plan)
    assert lots(shipment) == {"a": (2,), "b": (1,), "a (rail)": (3, "rail")}
    assert job_conflicts(shipment) == expected("a~b/a (rail)~b")


def test_a_plan_of_classes_alone_says_that_it_is_all_there_is(joined):
    plan = HEADER + "P,rail,0,1,5,acid + base [P]\nP,road,0,1,2,acid + base [P]\nQ,,,,4,base\n"
    with pytest.warns(InputWarning, match="only the units in this plan"):
        shipment = joined(CHART, plan)
    assert lots(shipment) == {"P": (5, "rail"), "Q": (4,), "P (road)": (2, "road")}
    assert job_conflicts(shipment) == expected("P~Q/P (road)~Q")


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (HEADER + "P,rail,0,1,31,acid\n", "line 2: the plan places 31 units of job 'P', which"),
        (HEADER + "PP,rail,0,1,1,acid\n", "list2.csv, line 2: job 'PP' is not in .*list1.csv"),
        ("job,machine,start,finish\nP,a,0,1\nP,b,0,1\n", "line 3: job 'P' is already placed"),
    ],
)
def test_a_fault_is_named(joined, plan, message):
    with pytest.raises(InputError, match=message):
        joined(CHART, STOCK, plan)


def test_a_plan_may_lose_its_times_or_all_its_rows(joined):
    assert lots(joined(CHART, STOCK, "job,machine,units\nP,rail,5\n"))["P (rail)"] == (5, "rail")
    assert lots(joined(CHART, STOCK, HEADER)) == lots(joined(CHART, STOCK))


def test_the_rest_is_planned_around_the_lots(joined):
    stock = "job,class,quantity\nP,acid,6\nQ,base,2\n"
    shipment = joined(CHART, stock, HEADER + "Q,fast,0,1,1,base\n")
    assert solve(shipment, {"fast": 3, "slow": 1}).value == 6
    assert solve(joined(CHART, stock), {"fast": 3, "slow": 1}).value == 2


def test_jobs_outside_a_plan_keep_the_sizes_of_their_own_file(saved):
    packing = saved("3 10\n1 6 2\n2 5\n3 4\n", "packing.txt")
    shipment = read_shipment(packing, saved("job,machine,start,finish,work\n2,M1,0,5,5\n"))
    assert (shipment._stated.sizes, shipment._stated.allowed) == ([6, 5, 4], {2: ("M1",)})


@pytest.mark.parametrize("header", ["job,machine", "job,machine,start,finish"])
@pytest.mark.parametrize(("machine", "status"), [("road", "optimal"), ("sea", "infeasible")])
def test_pins_by_name_meet_the_machines_that_dimacs_numbers(saved, header, machine, status):
    conflicts = saved("p edge 2 1\ne 1 2\nf 1 1 2\n", "lists.col")
    shipment = read_shipment(conflicts, saved(f"{header}\n1,{machine}\n"))
    result = solve(shipment, {"rail": 1, "road": 1, "sea": 1})
    assert result.status == status
    assert verify(shipment, result)
    assert info(shipment).rules.pinned == 1


def test_an_unknown_machine_is_placed_in_the_list_that_names_it(joined):
    shipment = joined("a,b\n", "job,duration\na,1\nb,2\n", "job,machine\nb,sea\n")
    with pytest.raises(InputError, match=r"list2\.csv, line 2: job 'b': 'sea' is not a machine"):
        solve(shipment, [1, 1])


@pytest.mark.parametrize(("cells", "what"), [("3,2", "class"), ("8,7", "size")])
def test_a_plan_that_contradicts_the_list_is_named(joined, cells, what):
    plan = f"job,machine,start,finish,units,class,work\nacid,M1,0,2,1,{cells}\n"
    with pytest.warns(UserWarning, match=f"gives job 'acid' another {what}"):
        joined("source,target\n3,8\n", "job,class,work\nacid,8,2\n", plan)
