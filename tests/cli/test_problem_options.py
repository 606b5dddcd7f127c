"""Resources, costs, values, soft conflicts and previous plans, from files to every command."""

import json
import re

import pytest

FILES = {
    "goods.csv": "item,kg,pallets,worth\na,5,3,must\nb,5,3,4\nc,5,3,1\n",
    "trucks.csv": "truck,count,capacity,spaces,cost\nVan,3,10,3,€20\nLorry,1,99,9,70\n",
    "soft.csv": "a,b,5\nb,c,1\na,c,2\n",
    "plan.csv": "job,machine\na,M1\nb,M1\nc,M2\n",
    "apart.csv": "a,b\nc\n",
}
GOODS = "--jobs goods.csv --size-column kg"
QUESTIONS = [
    (f"{GOODS} --machines trucks.csv --objective cost", "40"),
    (f"{GOODS} --machines trucks.csv --resource pallets=spaces --objective cost", "60"),
    ("--jobs goods.csv --resource kg=10 --resource units=1 --objective fewest-machines", "3"),
    (
        f"{GOODS} --machines 1 --capacity 5kg --value-column worth --objective left-out,makespan",
        "5",
    ),
    ("--soft soft.csv --machines 2 --objective clashes", "1"),
    ("apart.csv --soft soft.csv --jobs goods.csv --machines 2 --objective clashes", "1"),
    ("apart.csv --previous plan.csv --machines 2 --objective moves", "1"),
]


@pytest.fixture(autouse=True)
def _files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")


def solved(command, line):
    return json.loads(command(f"solve {line} --method enumerate --json").out)


@pytest.mark.parametrize(("line", "value"), QUESTIONS)
def test_every_command_takes_the_problem(command, line, value):
    assert solved(command, f"{line} --output result.json")["value"] == value
    assert command(f"verify {line} result.json").status == 0
    assert command(f"info {line}").status == 0
    assert command(f"export {line} --output model.lp").status == 0
    if "--capacity" not in line:
        status, out, _ = command(f"crosscheck {line} --standard --workers 1 --method enumerate")
        assert (status, "1 agreed" in out) == (0, True)


def test_a_row_with_a_count_is_several_machines_that_a_pin_may_name(command, folder):
    (folder / "pins.csv").write_text("job,machine\na,Van\nb,Van 3\n")
    result = solved(command, f"{GOODS} --jobs pins.csv --machines trucks.csv --objective cost")
    assert [each["name"] for each in result["machines"]] == ["Van 1", "Van 2", "Van 3", "Lorry"]
    assert result["value"] == "40"


def test_a_plan_survives_a_change_of_count(command, folder):
    (folder / "plan.csv").write_text("item,truck\na,Van\nb,Van\nc,Lorry 1\n")
    line = "apart.csv --previous plan.csv --objective moves"
    assert solved(command, f"{line} --machines trucks.csv --output result.json")["value"] == "1"
    assert command(f"verify {line} result.json").status == 0


def test_an_unused_cost_is_only_named(command, folder):
    (folder / "trucks.csv").write_text("truck,cost\nVan,ask\n")
    status, _, err = command("solve --jobs goods.csv --machines trucks.csv")
    assert (status, "column 'cost' was ignored" in err) == (0, True)
    assert (
        "line 2: cost 'ask'" in command(f"solve {GOODS} --machines trucks.csv --objective cost").err
    )


def test_times_are_converted_to_the_unit_of_the_jobs(command, folder):
    (folder / "tasks.csv").write_text("job,duration (min),oven\na,90,1h\nb,40,30m\nc,30,30m\n")
    (folder / "shifts.csv").write_text("name,capacity,oven\nearly,2h,1:00\nlate,1h,1:00\n")
    result = solved(command, "--jobs tasks.csv --machines shifts.csv --resource oven")
    assert (result["status"], result["machines"][0]["capacity"]) == ("infeasible", 120)
    assert (
        solved(command, "--jobs tasks.csv --machines shifts.csv --resource oven=2h")["value"]
        == "120"
    )


def test_soft_conflicts_between_classes_hold_between_their_goods(command, folder):
    (folder / "chart.csv").write_text(",x,y,z,w\nx,,4,1,9\ny,4,,,\nz,1,,,\nw,9,,,\n")
    (folder / "stock.csv").write_text("job,class\na,x\nb,x\nc,y (z)\n")
    line = "--soft chart.csv --jobs stock.csv --machines 1 --objective clashes"
    assert solved(command, line)["value"] == "8"


def test_the_reading_options_go_to_the_soft_file_only_without_another(command, folder):
    (folder / "sets.csv").write_text("a,b,c\na,b\n")
    (folder / "sits.csv").write_text("student,exam\n1,a\n1,c\n2,a\n2,c\n")
    clashes = "--machines 1 --objective clashes"
    assert solved(command, f"--soft sets.csv --format groups {clashes}")["value"] == "4"
    assert "--format" not in command(f"solve apart.csv --soft sets.csv {clashes}").err
    (folder / "apart.csv").write_text("from,to\na\nc\n")
    assert solved(command, f"apart.csv --soft sits.csv {clashes}")["value"] == "2"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--jobs goods.csv --machines 2 --resource kg", "'kg' has no limit"),
        ("--jobs goods.csv --machines trucks.csv --resource kg", "line 1: .*'kg' has no limit"),
        ("--jobs goods.csv --machines 2 --resource m3=4", "no column 'm3' for --resource"),
        ("--jobs goods.csv --machines 2 --resource kg=-4", "--resource kg: limit -4"),
        ("--jobs goods.csv --machines 2 --resource kg=", "not NAME or NAME=LIMIT"),
        ("--jobs goods.csv --machines 2 --resource kg=4 --resource kg=5", "kg is given twice"),
        ("--jobs goods.csv --machines 2 --resource worth=4", "line 2: demand of worth 'must'"),
        ("--jobs bad.csv --machines 2 --resource kg=4", "line 2: demand of kg -1 must not be"),
        ("--jobs goods.csv --machines bad.csv --objective cost", "line 2: cost -2 must not be"),
        ("apart.csv --machines 2 --resource kg=4", "--resource kg needs a job list"),
        ("--jobs goods.csv --machines 2 --value-column worth", "needs the objective left-out"),
        ("apart.csv --machines 2 --soft soft.csv", "--soft needs the objective clashes"),
        ("apart.csv --machines 2 --objective moves", "moves needs --previous"),
        (
            "square.csv --machines 2 --soft triangle.csv --objective clashes",
            "line 2: 'x' is not a job",
        ),
        (
            "--jobs goods.csv --machines 2 --soft square.csv --objective clashes",
            "line 4: 'd' is not",
        ),
    ],
)
def test_bad_input_has_its_place(command, folder, line, message):
    (folder / "bad.csv").write_text("name,kg,cost\na,-1,-2\n")
    status, _, err = command(f"solve {line}")
    assert status == 2
    assert re.search(message, err.splitlines()[-1])


def test_a_plan_with_an_empty_machine_leaves_that_job_out(command, folder):
    (folder / "own.csv").write_text("job,machine\na,M1\nb,\nc,M2\n")
    line = "--jobs goods.csv --machines 2"
    scored = command(f"verify {line} --value-column worth --objective left-out own.csv")
    assert "leaves out a value of 4" in scored.out
    assert solved(command, f"{line} --previous own.csv --objective moves")["value"] == "0"
    assert "line 3: job 'b' has no machine" in command(f"verify {line} own.csv").err


def test_a_cost_with_decimals_verifies(command, folder):
    (folder / "own.csv").write_text("truck,capacity,cost\nVan,14,1\nLorry,15,2.5\n")
    line = f"{GOODS} --machines own.csv --objective cost"
    assert solved(command, f"{line} --output result.json")["value"] == "5/2"
    assert "with cost 2.5." in command(f"verify {line} result.json").out


def test_a_refusal_speaks_in_the_words_of_the_files(command, folder):
    (folder / "own.csv").write_text("truck,capacity,spaces\nVan,99,2\n")
    shown = command(f"solve {GOODS} --machines own.csv --resource units=spaces --explain").out
    assert "room for 2 spaces in all, and 3 jobs of 15 kg in all need 3" in shown
    assert "raise the limit on spaces of Van" in shown


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("truck,price\nVan,3\n", f"{GOODS} --machines own.csv --objective cost", "column 'cost'"),
        ('{"a": 1, "a": 5}', "--jobs own.csv --machines 2", "the key 'a' has two values"),
        (
            "Name,Sit with,Enemy\nAnn,Bob,Cy\nBob,Ann,Di\n",
            "own.csv --machines 2",
            "go together; the columns are .*; name those to read with --columns",
        ),
    ],
)
def test_a_refusal_names_what_to_mend(command, folder, text, line, message):
    (folder / "own.csv").write_text(text)
    refused = command(f"solve {line}")
    assert refused.status == 2
    assert re.search(message, refused.err)


@pytest.mark.parametrize("header", ["Guest,Likes,Dislikes", "Name,Sit with,Keep away from"])
def test_wanted_neighbours_are_no_conflicts(command, folder, header):
    (folder / "own.csv").write_text(f"{header}\nAnn,Bob,Cy\nBob,Ann,Cy\n")
    assert solved(command, "own.csv --objective fewest-machines")["value"] == "2"


@pytest.mark.parametrize(
    ("soft", "warning"),
    [
        ("from,to,weight\nox,fl,2\nox,fll,1\n", "no job has the class 'fll'"),
        (",ox,fl\nox,,1\nfl,2,\n", "the larger counts"),
    ],
)
def test_a_soft_weight_that_does_not_count_is_named(command, folder, soft, warning):
    (folder / "chart.csv").write_text("from,to\nox\nfl\n")
    (folder / "stock.csv").write_text("job,class\na,ox\nb,fl\n")
    (folder / "own.csv").write_text(soft)
    line = "chart.csv --jobs stock.csv --soft own.csv --machines 1 --objective clashes --json"
    outcome = command(f"solve {line}")
    assert json.loads(outcome.out)["value"] == "2"
    assert warning in outcome.err


def test_too_little_room_is_mended_only_by_leaving_out(command, folder):
    (folder / "own.csv").write_text("job,together\na,\nb,kin\nc,kin\n")
    line = "solve apart.csv --machines 2 --capacity 1"
    refused = command(line).out
    assert "--objective left-out" in refused
    assert "--soft" not in refused
    assert "  b (group kin)" in command(f"{line} --jobs own.csv --objective left-out").out


def test_an_ignored_column_of_machines_says_how_to_pin(command, folder):
    (folder / "own.csv").write_text("guest,table\nAnn,Top\nBob,\n")
    assert (
        "'table' says where a job must go, head it 'allowed'" in command("info --jobs own.csv").err
    )


@pytest.mark.parametrize(("rows", "moves"), [("a,M1\nb,M1\n", "3"), ("a,M1\na,M1\nb,M1\n", "2")])
def test_a_jobs_only_previous_row_holds_all_its_units(command, folder, rows, moves):
    (folder / "stock.csv").write_text("job,quantity\na,3\nb,4\nc,1\n")
    (folder / "own.csv").write_text("job,machine\n" + rows)
    line = "apart.csv --jobs stock.csv --machines 2 --previous own.csv --objective moves"
    assert solved(command, line)["value"] == moves
