"""From a file's bytes to text."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from tasks.inputs.findings import Note, Unreadable, quoted
from tasks.inputs.readers.grid import TooLarge
from tasks.inputs.schema import largest

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BLOCK_BYTES = 4_000_000
_REMEDY = (
    'Save the file as UTF-8, or set encoding to its code page, such as "cp1250" (Central '
    'European), "cp1251" (Cyrillic), "cp1252" (Western), "cp932" (Japanese) or "gbk" (Chinese).'
)
# What other code pages look like when read as the Western one: undefined bytes, runs of accents,
# symbols inside words, or an accented capital after a small letter.
_NOT_WESTERN = re.compile(
    r"\ufffd|[^\x00-\x7f\xa0]{4}|[À-ÿ]{3}|[a-zà-ÿ][À-ÖØ-ÞŠŽŒŸ]"
    r"|[a-z][¹¿¾¥¯¡¤¦¨¬\xb8ƒ†‡\u02c6‰\u02dc]|[A-Za-z][³£±¶][a-z]|[¹³¯ƒ†‡\u02c6\u02dc][a-z]{2}"
)


def check_file_size(path: Path) -> None:
    if path.stat().st_size > largest.FILE_BYTES:
        raise TooLarge(
            f"is larger than the limit of {largest.FILE_BYTES // 10**6} MB. Leave out what the "
            "plan does not need, such as past weeks."
        )


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        check_file_size(path)
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise Unreadable(
            f"cannot be opened ({error.strerror}). Check its name and permissions, and close any "
            "program that has it open."
        ) from None


def decode(data: bytes, encoding: str | None, ignore: str = "") -> tuple[str, tuple[Note, ...]]:
    """The text with plain line ends. What matches `ignore` may be in any code page."""
    notes: tuple[Note, ...] = ()
    marked = _unicode_form(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked or encoding:
            text = _decode_as(data, marked or encoding or "")
        else:
            text, notes = _decode_as_western(data, ignore)
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text, notes


def rough_blocks(data: bytes) -> Iterator[str]:
    """The text, quickly, in blocks that end with a line if they can. Only its ASCII is reliable."""
    decoder = codecs.getincrementaldecoder(_unicode_form(data) or "latin-1")("replace")
    rest = ""
    first = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
    for start in range(first, len(data), _BLOCK_BYTES):
        text = rest + decoder.decode(data[start : start + _BLOCK_BYTES])
        is_last = start + _BLOCK_BYTES >= len(data)
        line_end = text.rfind("\n") + 1 or text.rfind("\r", 0, -1) + 1
        if end := len(text) if is_last or not line_end else line_end:
            yield text[:end]
        rest = text[end:]


def _unicode_form(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data[:200]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise Unreadable(f"line {line} is not {encoding} text. {_REMEDY}") from None


def _decode_as_western(data: bytes, ignore: str) -> tuple[str, tuple[Note, ...]]:
    """Line by line, because a file that was edited in two programs may be partly UTF-8."""
    lines, sample = [], ""
    for number, raw in enumerate(data.splitlines(), start=1):
        try:
            line = raw.decode("utf-8")
        except UnicodeDecodeError:
            line = raw.decode("cp1252", "replace")
            read = re.sub(ignore, "", line)
            if _NOT_WESTERN.search(read) or re.search("Ã[\x80-\xbf]", read):
                raise Unreadable(
                    f"line {number} is not UTF-8, and its encoding is unclear. {_REMEDY}"
                ) from None
            sample = sample or f"line {number} reads {quoted(line)}"
        lines.append(line)
    message = f"is not UTF-8 and was read as cp1252: {sample}. Is that wrong? {_REMEDY}"
    return "\n".join(lines), (Note("encoding_known", message),)
