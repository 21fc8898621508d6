"""How large a table may be."""

from models.errors import InputError

MAX_BYTES = 2_000_000
MAX_ROWS = 5_000
MAX_COLUMNS = 50
MAX_UNPACKED_BYTES = 15_000_000
# Titles and footnotes are not rows of the table, but reading has to stop before they are known.
MAX_LINES = MAX_ROWS + 500


def too_many_rows() -> InputError:
    return InputError(f"The table has more than {MAX_ROWS:,} rows, which is the limit.", "data")


def too_many_columns() -> InputError:
    return InputError(f"The table has more than {MAX_COLUMNS} columns, which is the limit.", "data")
