"""Bytes become text."""

from __future__ import annotations

import codecs
import contextlib
import re
from itertools import islice

from censreport.errors import InputError

_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE = 1_000_000
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,10}[^\0-\x7f]\w{0,10}")
_IDEOGRAPH = re.compile("[\u4e00-\u9fff\uf900-\ufaff]")
_BINARY = re.compile(r"[\0-\x08]")


def decode(raw: bytes, source: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    notes = []
    try:
        text = raw.decode(encoding or _marked(raw))
    except (LookupError, ValueError) as error:
        if encoding:
            raise InputError(
                f"{source} cannot be read with --encoding {encoding}: {error}."
            ) from None
        if mended := _mended(raw):
            return mended, ["A few bytes are not UTF-8, and are read as cp1252."]
        guess = _guess(raw)
        text = "\0" if guess is None else raw.decode(guess, errors="replace")
        word = _FOREIGN_WORD.search(text, 0, _SAMPLE)
        shown = f", which gives {word[0]!r}" if word else ""
        notes.append(
            f"The text is not UTF-8 and is read as {guess}{shown}; --encoding sets another."
        )
    if "\0" in text or _BINARY.search(text, 0, 4096):
        raise InputError(
            f"{source} is not a text file, a spreadsheet, or a file of R, Stata, SPSS, SAS or "
            "Parquet. Save the data as CSV."
        )
    return text, notes


def _marked(raw: bytes) -> str:
    # UTF-32 comes first because its little-endian mark starts with that of UTF-16.
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return "utf-8"


def _mended(raw: bytes) -> str | None:
    """UTF-8 into which a little legacy text was pasted. Read as legacy, it would split labels."""
    text = raw.decode("utf-8", errors="surrogateescape")
    stray = len(_STRAY.findall(text, 0, _SAMPLE))
    if b"\0" in raw or 3 * stray > len(re.findall(r"[^\0-\x7f]", text[:_SAMPLE])):
        return None
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _guess(raw: bytes) -> str | None:
    if b"\0" in raw:
        return None
    found = islice(re.finditer(rb"[\x80-\xff][^\r\n,;\t]{0,200}", raw), 200)
    sample = b"\n".join(match[0] for match in found)
    # Accents stand among plain letters. Other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        with contextlib.suppress(UnicodeDecodeError):
            sample.decode("cp1252")
            return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(raw if len(raw) < 10_000 else sample).best()
    if best is None:
        return "cp1252"
    # Chinese is mostly valid as Korean too, but then comes out as Hangul mixed with ideographs.
    if best.encoding in ("cp949", "euc_kr") and _IDEOGRAPH.search(str(best)):
        with contextlib.suppress(UnicodeDecodeError):
            raw.decode("gbk")
            return "gbk"
    return best.encoding
