"""Turns a file's bytes into text."""

import codecs
import re
import unicodedata
from itertools import islice

from models.errors import InputError

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16-le": "UTF-16, little-endian",
    "utf-16-be": "UTF-16, big-endian",
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
}

# The UTF-32 mark begins with the UTF-16 mark, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a compressed archive",
}
_LATIN_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_SAMPLE_BYTES = 4_000


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    for signature, name in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"The file is {name}. Save the table as CSV or .xlsx.", "data")

    # A byte-order mark outranks the option, which may be left over from another file.
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_unicode(data)
    guessed = codec is None
    if codec is None:
        _refuse_binary(data.decode("latin-1"))
        if (text := _damaged_utf8(data, notes)) is not None:
            return text
        codec = _guess_code_page(data)
    label = ENCODINGS.get(codec, codec.upper())
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        if marked or (encoding is None and not guessed):
            raise InputError(
                f"The file is binary or damaged: line {line} is not valid {label}.", "data"
            ) from None
        raise InputError(
            f"Line {line} is not valid {label}. Set “encoding” to the one the file was saved in, "
            "or save it as UTF-8.",
            "encoding",
        ) from None
    _refuse_binary(text)
    notes.append(
        f"The file does not name its encoding, so {label} is a guess. "
        "Set “encoding” if letters look wrong."
        if guessed
        else f"The text was read as {label}."
    )
    return text.lstrip("\ufeff").rstrip("\x1a\x00")


def _refuse_binary(text: str) -> None:
    # DOS programs end a text file with Ctrl-Z.
    if _CONTROL.search(text.rstrip("\x1a\x00")):
        raise InputError("The file is binary, not a table. Save it as CSV or .xlsx.", "data")


def _unmarked_unicode(data: bytes) -> str | None:
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0")
    even_zeros, odd_zeros = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(sample) / 8:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _damaged_utf8(data: bytes, notes: list[str]) -> str | None:
    """UTF-8 with a few stray bytes, all of whose letters a code page would garble."""
    text = data.decode("utf-8-sig", "replace")
    stray = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    if sound < 2 * stray:
        return None
    line = text.count("\n", 0, text.index("\ufffd")) + 1
    notes.append(
        f"The text was read as UTF-8, with \ufffd for stray bytes (first on line {line}). "
        "Set “encoding” if other letters look wrong."
    )
    return text


def _guess_code_page(data: bytes) -> str:
    lines = islice((line for line in data.splitlines() if not line.isascii()), 5_000)
    fields = dict.fromkeys(re.split(rb"[\n\t,;]+", b"\n".join(lines)[:2_000_000]))
    sample = b"\n".join([field for field in fields if not field.isascii()][:200])
    # Statistical detection needs more than the one or two accents of a typical header.
    for codec in _LATIN_CODE_PAGES:
        if _reads_as_latin(sample[:_SAMPLE_BYTES].decode(codec, "replace")):
            return codec

    from charset_normalizer import from_bytes

    code_pages = [codec for codec in ENCODINGS if not codec.startswith("utf")]
    best = from_bytes(sample[: 10 * _SAMPLE_BYTES], cp_isolation=code_pages).best()
    return best.encoding if best and best.encoding in ENCODINGS else "cp1252"


def _reads_as_latin(text: str) -> bool:
    """Whether accents sit inside words the way they do in languages with the Latin alphabet."""
    if "\ufffd" in text or re.search(r"[^\x00-\x7f]{4}|(?<!\w)[^\x00-\x7f]{3}", text):
        return False
    for before, character, after in zip(text, text[1:], text[2:] + " ", strict=False):
        if character.isascii() or character in "’´–—·\u00a0" or not before.isalpha():
            continue
        if character.isupper() and before.islower():
            return False
        if after.isalpha() and not unicodedata.category(character).startswith("L"):
            return False
    return True
