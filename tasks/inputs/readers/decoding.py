"""From a file to its bytes, and from bytes to text."""

import math
import re
from pathlib import Path

import charset_normalizer

from tasks.inputs.findings import Finding, Unreadable, quoted
from tasks.inputs.readers.grid import TooLarge
from tasks.inputs.schema import largest

_REMEDY = (
    'Save the file as UTF-8, or set encoding to its code page, such as "cp1250" (Central '
    'European), "cp1251" (Cyrillic), "cp1252" (Western), "cp932" (Japanese) or "gbk" (Chinese).'
)
# No Western word looks like this: Гречка reads as Ãðå÷êà, and the UTF-8 for è as Ã¨.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0](?:[^\x00-\x7f\xa0]{3}|(?<=Ã)[\xa0-\xbf])")


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        if path.stat().st_size > largest.FILE_BYTES:
            raise TooLarge(
                f"is larger than the limit of {largest.FILE_BYTES // 10**6} MB.",
                "Leave out what the plan does not need, such as past weeks.",
            )
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise Unreadable(
            f"cannot be opened ({error.strerror}).",
            "Check its name and permissions, and close any program that has it open.",
        ) from None


def decode(data: bytes, encoding: str | None, ignore: str = "") -> tuple[str, tuple[Finding, ...]]:
    """The text, with plain line ends. `encoding` is the code page if the text is not Unicode.

    What matches the pattern `ignore`, such as a comment, may be in any code page.
    """
    # The library scores how odd each reading looks, and a table of codes always looks odd. Given
    # the choice, it takes some UTF-8 tables for cp1252 or for Chinese in UTF-16.
    is_wide = data[:200].count(0) > len(data[:200]) / 4
    forms = ["utf_16", "utf_32", *(["utf_16_le", "utf_16_be"] if is_wide else ["utf_8"])]
    unicode = charset_normalizer.from_bytes(data, cp_isolation=forms, threshold=math.inf).best()
    text = str(unicode) if unicode else data.decode(encoding or "cp1252", "replace")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    if unicode:
        return text, ()
    return text, _check_code_page(re.sub(ignore, "", text) if ignore else text, encoding)


def _check_code_page(text: str, encoding: str | None) -> tuple[Finding, ...]:
    """Refuses text that is in another code page, and warns if cp1252 was only assumed."""
    if odd := re.search("\ufffd", text) or (not encoding and _NOT_WESTERN.search(text)):
        line = text.count("\n", 0, odd.start()) + 1
        raise Unreadable(f"is neither Unicode nor {encoding or 'cp1252'} in line {line}.", _REMEDY)
    if encoding or not (first := re.search(r"[^\x00-\x7f]", text)):
        return ()
    word = re.findall(r"\w*[^\x00-\x7f]\w*", text[max(0, first.start() - 20) : first.end() + 20])
    problem = f"is not UTF-8 and was read as cp1252, which gives {quoted(word[0])}. Is that wrong?"
    return (Finding("encoding_known", problem, _REMEDY, starts_with_verb=True),)
