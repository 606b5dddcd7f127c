"""Tables that mark what is compatible, or that rate every pair."""

import pytest

from chromasched import InputError, InputWarning, read
from tests.formats.shapes import expected, shape


@pytest.mark.parametrize(
    ("text", "marks"),
    [
        ("from,to,compatible\na,b,0\na,c,1\n", "0"),
        ("id,item 1,item 2,Can share?\n0,a,c,yes\n1,a,b,No\n", "No"),
        ("this,that,can_mix\na,b,false\na,c,true\n", "false"),
        ("from,to,allowed\na,b,\na,c,x\n", "blank"),
        (",a,b,c\na,1,0,1\nb,0,1,1\nc,1,1,1\n", "0"),
        (",a,b,c\na,1,,1\nb,,1,1\nc,1,1,1\n", "0"),
        (",a,b,c\na,TRUE,FALSE,TRUE\nb,,TRUE,TRUE\nc,,,TRUE\n", "0"),
        (",a,b,c\na,Y\nb,,Y\nc,Y,Y,Y\n", "blank"),
    ],
)
def test_the_marks_advised_give_the_conflicts(saved, text, marks):
    with pytest.raises(InputError, match=f"--marks {marks}"):
        read(saved(text))
    assert shape(read(saved(text), marks=marks)) == expected("a~b/c")


def test_a_flag_that_denies_a_conflict_is_refused(saved):
    path = saved("from,to,conflict\na,b,TRUE\na,c,FALSE\n")
    with pytest.raises(InputError, match=r"column 'conflict' holds 'FALSE'.*--marks"):
        read(path)
    assert shape(read(path, marks="1")) == expected("a~b/c")


@pytest.mark.parametrize(
    "text",
    [
        "a,b,1\na,c,0\n",
        "from,to,shared students\na,b,12\na,c,0\n",
        "from,to,status\na,b,never\na,c,ok\n",
        "from,to,rule\na,b,X\na,c,\n",
        ",a,b,c\na,,1,5\nb,,,3\nc,,,\n",
    ],
    ids=lambda text: text[:30],
)
def test_rows_or_cells_that_may_be_no_conflicts_are_named(saved, text):
    with pytest.warns(InputWarning, match="--marks"):
        read(saved(text))


@pytest.mark.parametrize("text", ["1,1,0\n1,1,0\n0,0,1\n", ",1,2,3\n1,X,X,\n2,X,X,\n3,,,X\n"])
def test_a_full_diagonal_that_may_mean_anything_is_named(saved, text):
    with pytest.warns(InputWarning) as caught:
        assert shape(read(saved(text))) == expected("1~2/3")
    assert "the whole diagonal" in str(caught[0].message)


def test_empty_cells_among_the_zeros_are_named(saved):
    with pytest.warns(InputWarning, match=r"2 empty cells gave no conflict.*--marks 0,blank"):
        read(saved(",a,b,c\na,1,0,\nb,0,1,1\nc,,1,1\n"), marks="0")


def test_a_list_of_compatible_pairs_is_refused(saved):
    with pytest.raises(InputError, match="line 1: the header 'Compatible with' says that these"):
        read(saved("item,Compatible with\na,b\nb,c\n"))


def test_a_flag_that_is_neither_yes_nor_no_is_named(saved):
    with pytest.warns(InputWarning, match="'1', 'tbc' in column 'compatible' were read as no"):
        read(saved("from,to,compatible\na,b,0\na,c,1\nb,c,tbc\n"), marks="0")


def test_pairs_that_are_all_incompatible_need_no_marks(saved):
    assert read(saved("job1,job2,compatible\nx,y,no\ny,z,no\n")).conflict_count == 2
    late = "".join(f"x,y{number},no\n" for number in range(1200)) + "x,z,yes\n"
    with pytest.raises(InputError, match="--marks no"):
        read(saved("job1,job2,compatible\n" + late))


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("guest1,guest2,rule\nAnn,Bo,apart\nBo,Cy,together\n", "holds 'together'"),
        ("Compatible,a,b,c\na,,0,1\nb,0,,1\nc,1,1,\n", "'Compatible' suggests"),
        ("1 = may be stored together\n,a,b,c\na,,,1\nb,,,1\nc,1,1,\n", "together' suggests"),
    ],
)
def test_signs_of_what_goes_together_are_named(saved, text, sign):
    with pytest.warns(InputWarning, match=f"{sign}.*--marks"):
        assert read(saved(text)).conflict_count == 2


def test_a_legend_that_speaks_of_conflicts_settles_the_marks(saved):
    text = "Compatibility (1 = not together)\n,a,b,c\na,,0,1\nb,0,,1\nc,1,1,\n"
    assert read(saved(text)).conflict_count == 2


def test_a_sparse_matrix_with_its_diagonal_set_is_still_read(saved):
    with pytest.warns(InputWarning) as caught:
        graph = read(saved(",a,b,c\na,1,1,0\nb,1,1,0\nc,0,0,1\n"))
    assert graph.conflict_count == 1
    assert "--marks 0" in str(caught[0].message)


def test_remarks_under_a_flag_s_heading_are_not_refused(saved):
    with pytest.warns(InputWarning, match=r"column 'mix' says which pairs are compatible$"):
        assert read(saved("source,target,mix\nx,y,explodes\ny,z,fumes\n")).conflict_count == 2
    with pytest.raises(InputError, match="'same table' says which pairs are compatible"):
        read(saved("source,target,same table\nx,y,1\ny,z,1\n"))


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (",a,b,c\na,,X,X\nb,X,,X\nc,X,X,\n", "every pair is marked 'X'.*--marks X"),
        (",a,b,c\na,0,1,1\nb,,0,1\nc,,,0\n", "every pair is marked '1'.*--marks 1"),
        (",a,b,c\na,,✓,\nb,✓,,✓\nc,,✓,\n", "a tick suggests.*--marks blank"),
    ],
)
def test_a_single_mark_that_may_mean_compatible_is_named(saved, text, sign):
    with pytest.warns(InputWarning, match=sign):
        read(saved(text))
    read(saved("Clashes\n" + text))


@pytest.mark.parametrize("corner", ["Conflicts", "1 = keep apart"])
def test_a_caption_lets_a_dense_chart_keep_its_diagonal(saved, corner):
    with pytest.warns(InputWarning) as caught:
        graph = read(saved(f"{corner},a,b,c\na,1,1,0\nb,1,1,1\nc,0,1,1\n"))
    assert shape(graph) == expected("a~b/b~c")
    assert "--marks 0" in str(caught[0].message)


@pytest.mark.parametrize("corner", ["0 = conflict", "1 = no conflict"])
def test_a_caption_may_give_the_conflicts_to_the_zeros(saved, corner):
    with pytest.raises(InputError, match="--marks 0"):
        read(saved(f"{corner},a,b,c\na,1,1,0\nb,1,1,1\nc,0,1,1\n"))


def test_a_numbered_matrix_keeps_its_diagonal(saved):
    with pytest.warns(InputWarning):
        assert shape(read(saved(",0,1,2\n0,1,1,0\n1,1,1,1\n2,0,1,1\n"))) == expected("0~1/1~2")


@pytest.mark.parametrize("mark", ["X*", "X1", "(X)", "x¹", "X (note 2)"])
def test_a_mark_with_a_footnote_is_named(saved, mark):
    with pytest.warns(InputWarning, match="read as no conflicts; .* add them to --marks"):
        read(saved(f",a,b,c\na,,{mark},X\nb,{mark},,O\nc,X,O,\n"), marks="X")


def test_marks_that_a_format_cannot_use_are_named(saved):
    with pytest.warns(InputWarning, match="--marks was ignored"):
        read(saved("p edge 2 1\ne 1 2 0\n", "a.col"), marks="1")


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("Compatibility\nX = may go together\n,a,b,c\na,,X,\nb,X,,\nc,,,\n", "--marks blank"),
        ("Pairs that may go together\n\nitem 1,item 2\na,b\n", "these pairs go together"),
    ],
)
def test_a_caption_that_praises_the_marks_is_named(saved, text, sign):
    with pytest.warns(InputWarning, match=sign):
        read(saved(text))
    read(saved(text.replace("may", "may not")))
