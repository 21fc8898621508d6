"""Large files: how reading and shaping grow, beside pandas reading the same text."""

import io
import time
import tracemalloc
from contextlib import suppress

import pandas as pd
import xlsxwriter

from models.data.grid import Reading
from models.data.long_table import Shaping
from models.data.shaping import read_series
from models.errors import InputError
from tests import public_layouts as layouts
from tests.benchmarks.workload import report


def _seconds(data, shaping):
    start = time.process_time()
    with suppress(InputError):
        read_series(data, Reading(), shaping)
    return time.process_time() - start


def _provisional(share):
    states = {f"S{n}": f"State number {n}" for n in range(int(76 * share))}
    drugs = [f"Drug (T40.{n})" for n in range(12)]
    data = layouts.provisional_counts(states, drugs, range(2015, 2026))
    return data, Shaping(where=("State:S3", "Indicator:Drug (T40.4)"))


def _counties(share):
    counties = {n: f"County {n}, OH" for n in range(int(3_300 * share))}
    return layouts.wonder(counties, range(1999, 2024)), Shaping(sum=("State", "Cause of death"))


def _cases(share):
    return layouts.case_list(int(245_000 * share)), Shaping(count="month")


def _numbers(share):
    rows = (
        [n // 25, 2000 + n % 25, *(f"{n * k * 0.6180339887 % 997:.7f}" for k in range(1, 8))]
        for n in range(int(250_000 * share))
    )
    data = layouts.as_csv([["area", "year", *"abcdefg"], *rows])
    return data, Shaping(where=("area:7",))


def large_files():
    for name, make in (
        ("provisional counts", _provisional),
        ("counties by year and cause, added up", _counties),
        ("a list of cases, counted", _cases),
        ("numbers that all differ", _numbers),
    ):
        data, shaping = make(1)
        read_series(make(0.1)[0], Reading(), shaping)
        quarter, whole = _seconds(*make(0.25)), _seconds(data, shaping)
        start = time.process_time()
        pd.read_csv(io.BytesIO(data), sep="\t" if b"\t" in data[:99] else ",", low_memory=False)
        plain = time.process_time() - start
        tracemalloc.start()
        read_series(data, Reading(), shaping)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        report(
            f"{len(data) / 1e6:.0f} MB of {name}",
            f"{whole:.1f} s",
            f"{whole / quarter:.1f} times a quarter of it; {whole / plain:.0f} times pandas' "
            f"read_csv; peak memory {peak / len(data):.0f} times the file",
            whole / quarter < 6,
        )
    refused = _seconds(b"t,n\n" + b"1,2\n" * 6_000_000, Shaping())
    report("Refusing 6 million rows", f"{refused:.2f} s")


def large_workbook():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["area", "year", "drug", "deaths", "population"])
        for n in range(250_000):
            sheet.write_row(
                n + 1, 0, [f"Area {n // 50}", 2000 + n % 25, "AB"[n // 25 % 2], n % 97, n]
            )
    seconds = _seconds(buffer.getvalue(), Shaping(where=("area:Area 7",), sum=("drug",)))
    report("A workbook of 250,000 rows and 5 columns", f"{seconds:.1f} s")


# Long runs of what the reader's patterns repeat, which never end in a match.
_PIECES = [
    "1",
    " ",
    "*",
    "(",
    "[a]",
    '"',
    "-",
    "1,",
    "1.",
    "a ",
    "yy-",
    "#",
    "é",
    "2019 ",
    "per ",
    ":",
]


def awkward_text():
    worst = (0.0, "")
    for piece in _PIECES:
        for template in (
            "t,{}\n1,2\n2,3",
            "t,n\n1,{}\n2,3",
            "{}\nt,n\n1,2",
            "a,t,n\n{},1,2\nb,1,3",
        ):
            short, long = (
                _seconds(template.format(piece * (size // len(piece)) + "!").encode(), shaping)
                for size in (12_000, 120_000)
                for shaping in [Shaping(sum=("a",) * template.startswith("a"))]
            )
            worst = max(worst, (long, f"{piece!r}: {long / short:.1f} times a tenth of it"))
    report("The slowest cell of 120,000 characters", f"{worst[0]:.3f} s", worst[1])
