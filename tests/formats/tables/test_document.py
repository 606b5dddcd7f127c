import bz2
import gzip
import io
import lzma
import sys

import pytest

from chromasched import InputError, InputWarning, TooLargeError, read
from chromasched.formats.tables import document
from tests.formats.shapes import expected, shape

TEXT = "from,to\nżrący,b\nb,c\n"
GRAPH = expected("żrący~b/b~c")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(saved, encoding, line_end):
    assert shape(read(saved(TEXT.replace("\n", line_end).encode(encoding)))) == GRAPH


@pytest.mark.filterwarnings("ignore::chromasched.InputWarning")
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Säure", "Öl")),
        ("cp1252", ("crème brûlée", "café \u2013 5 €")),
        ("cp1252", ("Ácido", "niño")),
        ("cp1252", ("Ærø", "blåbær")),
        ("cp1252", ("à", "m³")),
        ("cp1250", ("Łódź", "Gdańsk")),
        ("cp1250", ("kwas żrący", "zasada")),
        ("cp1250", ("Plzeň", "Příbram")),
        ("cp1251", ("кислота", "Щёлочь")),
        ("cp1253", ("Οξύ", "βάση")),
        ("cp932", ("危険物の輸送", "アルカリ")),
    ],
)
def test_code_pages_are_told_apart_by_their_words(saved, encoding, names):
    assert read(saved("from,to\n{},{}\n".format(*names).encode(encoding))).labels == list(names)


def test_a_code_page_in_doubt_is_named_and_can_be_chosen(saved):
    path = saved("from,to\nGdańsk,b\n".encode("cp1250"))
    with pytest.warns(InputWarning, match="line 2: .*cp1252.*--encoding"):
        read(path)
    assert read(path, encoding="cp1250").labels == ["Gdańsk", "b"]


def test_one_stray_byte_does_not_garble_the_rest(saved):
    with pytest.warns(InputWarning, match="line 3: .*--encoding"):
        graph = read(saved("from,to\nżółć,b\n".encode() + b"caf\xe9,b\n"))
    assert graph.labels == ["żółć", "b", "café"]


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_compression_is_found_by_content(saved, library):
    packed = library.compress(TEXT.encode())
    assert shape(read(saved(packed, "no-extension"))) == GRAPH
    with pytest.raises(InputError, match="damaged or cut short"):
        read(saved(packed[:-9]))


def test_a_compression_bomb_is_refused(saved, monkeypatch):
    monkeypatch.setattr(document, "FREE_EXPANSION_BYTES", 2**16)
    with pytest.raises(TooLargeError, match="expand to more than the limit"):
        read(saved(gzip.compress(b"a,b\n" * 10**6)))


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    assert shape(read("-")) == GRAPH


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b" \n\n", {}, "the file is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "very old Excel"),
        (bytes(range(256)), {}, "binary file"),
        (bytes(5000), {}, "zero bytes"),
        (b"PK\x03\x04 and no more", {}, "damaged or cut short"),
        (b"a,b\n\xff,c\n", {"encoding": "utf-8"}, "line 2: the text is not valid utf-8"),
        (b"a,b\n", {"encoding": "klingon"}, "--encoding 'klingon' is not known"),
        (b"a,b\n", {"encoding": "zlib"}, "is not known"),
        (b"*Vertices 2\n*Edges\n1 2\n", {}, "Pajek"),
        (b"graph G {\na -- b\n}\n", {}, "Graphviz"),
    ],
)
def test_what_is_not_read_is_named(saved, content, options, message):
    with pytest.raises(InputError, match=message):
        read(saved(content), **options)


def test_paths_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


@pytest.mark.parametrize(
    "text", ["汽油,柴油\n", "乙烯,乙醇\n", "硫酸,氢氧化钠\n硫酸,汽油\n", "鲫,鲢\n"]
)
def test_short_chinese_text_is_never_decoded_in_silence(saved, text):
    with pytest.warns(InputWarning, match="with --encoding"):
        read(saved(text.encode("gbk")))
