"""Find a text file's encoding: from its marks if it has any, or else from its words."""

from __future__ import annotations

import codecs
import re
import unicodedata

from chromasched.formats.messages import quoted, warn
from chromasched.model.errors import InputError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
# Statistical detectors need more text than a list of names holds. So a code page is first tried
# against the alphabets that are written in it, the more widely used pages first.
_ALPHABETS = {
    "cp1252": ["àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áâãàçéêíóôõú", "àèéìòù", "åäæöøé",
               "áðéíóúýþæö", "àçèéíïòóúü"],
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
    "cp1251": ["".join(map(chr, range(0x430, 0x460))) + "ґ"],
    "cp1254": ["çğıöşüâîûİ"],
    "cp1257": ["ąčęėįšųūž", "āčēģīķļņšūž"],
    "cp1253": ["".join(map(chr, range(0x3AC, 0x3CF)))],
}  # fmt: skip
# Pages that are left to a detector, each with the everyday part of it that the text must keep to.
_OTHER_PAGES = {"gbk": "gb2312", "cp949": "euc-kr", "cp932": "", "cp950": "", "cp1256": ""}
_PUNCTUATION = "\u2013\u2014\u2018\u2019“”„…«»°€\xa0·\xd7®™µ№§±"
_SAMPLE_BYTES = 2**16


def to_utf8(name: str, data: bytes, encoding: str | None) -> tuple[bytes, str]:
    """Return the text as UTF-8, and the encoding's name unless it was UTF-8 already.

    A byte-order mark outranks `encoding`, since it cannot be there by chance.
    """
    if encoding is not None:
        _check_known(encoding)
    marked = next((e for mark, e in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    if encoding in (None, "UTF-8"):
        data = data.removeprefix(codecs.BOM_UTF8)
        _refuse_binary(name, data)
        if is_utf8(data):
            return data, ""
        encoding = _declared(data)
    if encoding is None:
        text, encoding = _guess(name, data)
        return text.encode(), encoding
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode(), encoding
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: the text is not valid {encoding}; "
            "it is cut short, or needs another --encoding"
        ) from None


def is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _check_known(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"--encoding {quoted(encoding)} is not known; try utf-8, utf-16, cp1252 or cp1250"
        ) from None


def _unmarked_utf16(data: bytes) -> str | None:
    """Separators and line ends are ASCII in any script, so UTF-16 has zeros on one side."""
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < max(2, len(start) // 16) or min(even, odd) * 4 > max(even, odd):
        return None
    encoding, line_end = ("UTF-16-LE", b"\n\0") if odd > even else ("UTF-16-BE", b"\0\n")
    return encoding if line_end in start or max(even, odd) * 3 > len(start) else None


def _refuse_binary(name: str, data: bytes) -> None:
    start = data[:4096]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", start)) > max(2, len(start) // 50):
        raise InputError(f"{name}: this is a binary file, not text or a workbook")


def _declared(data: bytes) -> str | None:
    found = re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["']((?:iso|windows|cp)[\w-]+)""", data, re.I)
    try:
        return codecs.lookup(found[1].decode()).name if found else None
    except LookupError:
        return None


def _guess(name: str, data: bytes) -> tuple[str, str]:
    """Decode text that is not UTF-8, and warn if another reading is as likely."""
    escaped = data.decode(errors="surrogateescape")
    first = re.search("[\udc80-\udcff]", escaped)
    assert first is not None
    line = escaped.count("\n", 0, first.start()) + 1
    nearby = escaped[max(0, first.start() - _SAMPLE_BYTES) : first.start() + _SAMPLE_BYTES]
    stray = len(re.findall("[\udc80-\udcff]", nearby))
    if len(re.findall("[^\0-\x7f]", nearby)) >= 2 * stray:
        text = re.sub("[\udc80-\udcff]", _as_cp1252, escaped)
        encoding, certain = "UTF-8 mixed with cp1252", False
    else:
        text, encoding, certain = _best_code_page(name, data)
    if not certain:
        example = quoted(text.split("\n", line)[line - 1].strip())
        warn(
            f"{name}, line {line}",
            f"the file is not UTF-8, and was read as {encoding}, giving {example}; "
            "if that is wrong, name the right one with --encoding",
        )
    return text, encoding


def _as_cp1252(stray: re.Match[str]) -> str:
    byte = bytes([ord(stray[0]) - 0xDC00])
    return byte.decode("cp1252", errors="ignore") or byte.decode("latin-1")


def _best_code_page(name: str, data: bytes) -> tuple[str, str, bool]:
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", data)))
    sample = b" ".join([word for word in words if not word.isascii()][:2000])[:_SAMPLE_BYTES]
    readings = {page: text for page in _ALPHABETS if (text := _decoded(sample, page))}
    oddities = {page: _oddities(text, _ALPHABETS[page]) for page, text in readings.items()}
    ranked = sorted(readings, key=oddities.__getitem__)
    if not ranked or oddities[ranked[0]] * 4 > len(re.findall(rb"[\x80-\xff]", sample)):
        ranked = _detected(data) + ranked
    for page in ranked:
        if text := _decoded(data, page):
            rivals = {readings[other] for other in readings if oddities[other] < 1}
            # A few Chinese or Korean words can pass for words of an alphabet.
            in_pairs = any(core and _decoded(sample, core) for core in _OTHER_PAGES.values())
            return text, page, rivals == {readings.get(page)} and not in_pairs
    raise InputError(f"{name}: the text is in no known encoding; name it with --encoding")


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _oddities(words: str, alphabets: list[str]) -> float:
    """Count what a writer would not type: stray symbols, mixed scripts and mixed alphabets."""
    count = 0.0
    letters = []
    for word in re.sub(r"\b([cdkm]?m)[²³](?!\S)", r"\1", words).split(" "):
        foreign = [c for c in word if not c.isascii() and c not in _PUNCTUATION]
        letters += [c for c in foreign if c.isalpha()]
        count += 2 * sum(not c.isalpha() for c in foreign)
        if not foreign:
            continue
        if unicodedata.name(foreign[0], "").startswith("LATIN"):
            count += len(foreign) / 8 * (len(foreign) == len(word) > 2)
            misfit = len(foreign) == len(word) > 4
        else:
            misfit = re.search("[A-Za-z]", word) is not None
        if misfit or not (word.islower() or word.isupper() or word.istitle()):
            count += len(foreign)
    # Names are often borrowed from another language, so this counts for less.
    outside = (
        sum(c not in known and c.lower() not in known for c in letters) for known in alphabets
    )
    return count + min(outside) / 4


def _detected(data: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    pages = [page for page, core in _OTHER_PAGES.items() if _decoded(data, core or page)]
    # Chinese read as Korean has ideographs among its syllables, which Korean seldom has.
    if {"gbk", "cp949"} <= set(pages) and re.search("[\u4e00-\u9fff]", data.decode("cp949")):
        pages.remove("cp949")
    return [match.encoding for match in from_bytes(data, cp_isolation=pages)] if pages else []
