"""How large a table may be."""

from models.errors import InputError

MAX_BYTES = 25_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 50
MAX_TIMES_ACROSS = 1_000
MAX_UNPACKED_BYTES = 250_000_000
# A worksheet is held as one rectangle, empty cells included.
MAX_SHEET_CELLS = MAX_ROWS * MAX_COLUMNS
# Titles and footnotes are not rows of the table, but reading has to stop before they are known.
MAX_LINES = MAX_ROWS + 500
MAX_LINE_CELLS = MAX_TIMES_ACROSS + MAX_COLUMNS


def too_large() -> InputError:
    return InputError(
        f"The file is larger than {MAX_BYTES // 1_000_000} MB, which is the limit. Download fewer "
        "areas or years.",
        "data",
    )


def too_many_rows() -> InputError:
    return InputError(
        f"The table has more than {MAX_ROWS:,} rows, which is the limit. Download fewer areas "
        "or years.",
        "data",
    )


def too_many_columns() -> InputError:
    return InputError(
        f"The table has more than {MAX_COLUMNS} columns, which is the limit, unless up to "
        f"{MAX_TIMES_ACROSS:,} times run across it. Delete the columns that you do not need.",
        "data",
    )
