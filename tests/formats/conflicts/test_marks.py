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
        "from,to,score\na,b,1\na,c,5\nb,c,3\n",
        "from,to,rule\na,b,X\na,c,\n",
        "".join(f"a,b{n},1\n" for n in range(1200)) + "a,c,0\n",
        "".join(f"a b{n} 1 2024\n" for n in range(1200)) + "a c 0 2024",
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
