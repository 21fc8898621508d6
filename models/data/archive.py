"""Zip archives: the container of workbooks, and how statistics offices hand out a CSV file."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from models.data.cells import quote, tidy
from models.data.choices import ChoiceError, ask
from models.data.limits import MAX_BYTES, MAX_UNPACKED_BYTES
from models.errors import InputError

_ABOUT_THE_TABLE = re.compile(r"meta ?data|readme|citation|__MACOSX", re.IGNORECASE)
_MOST_NAMED = 60


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    # Damage surfaces as nearly any exception of the zip, XML and workbook layers. Where the
    # workbook reader panics, the exception is not even an `Exception`.
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "The file is damaged or has a password, and cannot be opened. Save it again as .xlsx "
            "or CSV.",
            "data",
        ) from error


def open_archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never unpacks more than an entry declares, so the declared sizes can be trusted.
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The file unpacks to more than {MAX_UNPACKED_BYTES // 1_000_000} MB, which is the "
            "limit. Save the table alone as CSV.",
            "data",
        )
    return archive


def unpack(data: bytes, name: str | None, notes: list[str]) -> tuple[bytes, list[str]]:
    """The table in a zip archive, and the names of all that it holds."""
    with damage_reported(), open_archive(data) as archive:
        names = [
            entry.filename
            for entry in archive.infolist()
            if entry.filename.lower().endswith((".csv", ".tsv", ".txt", ".tab"))
            and not _ABOUT_THE_TABLE.search(entry.filename)
            and _has_several_lines(archive, entry)
        ]
        if not names:
            raise InputError(
                "The file is a zip archive but not an .xlsx workbook, and holds no CSV table. "
                "Save the table as CSV or .xlsx.",
                "data",
            )
        if name is None and len(names) > 1:
            raise ask_for_sheet("The archive holds several tables", names)
        chosen = names[0] if name is None else find_sheet(name, names)
        if archive.getinfo(chosen).file_size > MAX_BYTES:
            raise InputError(
                f"{quote(chosen)} unpacks to more than {MAX_BYTES // 1_000_000} MB, which is the "
                "limit. Download fewer areas or years.",
                "data",
            )
        notes.append(f"The archive's file {quote(chosen)} was read.")
        return archive.read(chosen), names


def _has_several_lines(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bool:
    with archive.open(entry) as file:
        return len(file.read(20_000).splitlines()) > 1


def find_sheet(name: str, names: Sequence[str]) -> str:
    for each in names:
        if tidy(each).casefold() == tidy(name).casefold():
            return each
    raise ask_for_sheet(f"There is no worksheet {quote(name)}", names)


def ask_for_sheet(reason: str, names: Sequence[str]) -> ChoiceError:
    listed = ", ".join(map(quote, names[:_MOST_NAMED])) + " and more" * (len(names) > _MOST_NAMED)
    return ask(f"{reason}. Set “sheet” to one of {listed}.", "sheet", {"sheet": list(names)})
