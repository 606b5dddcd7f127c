import subprocess
import sys
from fractions import Fraction

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from chromasched.model.errors import InputError, InputWarning
from chromasched.report.plots import plot_conflicts, plot_gantt, plot_loads, write_plot
from tests.report.samples import HOSTILE, SAMPLES, planted, shipment

PLOTS = [plot_gantt, plot_loads, plot_conflicts]


def texts(ax):
    return [text.get_text() for text in ax.findobj(Text)]


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_draws_on_the_given_axes(plot):
    left, right = Figure().subplots(1, 2)
    assert plot(shipment(), ax=right) is right
    assert right.has_data()
    assert not left.has_data()


def test_the_gantt_chart_is_in_real_time():
    ax = plot_gantt(planted(6, bound=Fraction(3, 4)))
    ends = [max(path.vertices[:, 0].max() for path in bars.get_paths()) for bars in ax.collections]
    assert ends == pytest.approx([2 / 5, 2 / 5, 2 / 3])
    assert ax.lines[0].get_xdata()[0] == pytest.approx(1 / 2)


def test_the_bars_are_finish_times_labelled_with_loads():
    ax = plot_loads(shipment())
    assert [bar.get_width() for bar in ax.patches] == [9, 10]
    assert "36 units (capacity 36), done at 9" in texts(ax)


def test_a_name_with_an_underscore_stays_in_the_legend():
    legend = plot_conflicts(planted(6, {"_spare": 1, "main": 2})).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["_spare", "main"]


@pytest.mark.parametrize("plot", [plot_gantt, plot_loads])
def test_without_a_schedule_a_plot_says_so(plot):
    assert "No schedule is possible with these machines." in texts(plot(SAMPLES["infeasible"]()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "sample",
    ["no jobs", "batch", "many machines", "extreme speeds", "hostile shipment", "too little room"],
)
def test_awkward_results_are_drawn(tmp_path, sample):
    write_plot(SAMPLES[sample](), tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_dollar_signs_are_not_a_formula(tmp_path):
    write_plot(SAMPLES["hostile"](), tmp_path / "plot.svg")
    drawing = (tmp_path / "plot.svg").read_text("utf-8")
    assert HOSTILE[3] in drawing
    assert "<script" not in drawing


def test_missing_characters_give_one_warning(tmp_path):
    unassigned = ["\U00050000", "\U00050001"]
    with pytest.warns(InputWarning, match="no installed font") as caught:
        write_plot(planted(2, labels=unassigned), tmp_path / "plot.PDF")
    assert len(caught) == 1
    assert (tmp_path / "plot.PDF").read_bytes().startswith(b"%PDF")


def test_an_unknown_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        write_plot(shipment(), tmp_path / "plot.gif")
    assert not list(tmp_path.iterdir())


def test_plotting_needs_no_pyplot(tmp_path):
    script = (
        "import sys, chromasched as cs; from chromasched.report.plots import write_plot;"
        "write_plot(cs.solve([(0, 1)], [1, 1]), sys.argv[1]);"
        "print('matplotlib.pyplot' in sys.modules)"
    )
    command = [sys.executable, "-c", script, tmp_path / "plot.png"]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "False\n"
