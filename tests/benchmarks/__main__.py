"""`make bench`, or `python -m tests.benchmarks ode drags` for some. Prints a Markdown table."""

import os
import sys

import psutil

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from tests.benchmarks import browser, conclusions, coverage, load, model_text, solvers, tables

ALL = (
    browser.key_presses,
    browser.drags,
    browser.overview_drags,
    solvers.ode,
    solvers.typed_models,
    solvers.fractional,
    solvers.stochastic,
    load.sampled_runs,
    load.capacity,
    load.classroom,
    load.start_up,
    load.first_load,
    load.memory,
    solvers.growth,
    tables.large_files,
    tables.large_workbook,
    tables.awkward_text,
    model_text.awkward_models,
    coverage.interval_coverage,
    conclusions.conclusions,
)
by_name = {benchmark.__name__: benchmark for benchmark in ALL}
if unknown := set(sys.argv[1:]) - by_name.keys():
    sys.exit(f"No benchmark {min(unknown)}. Choose from: {', '.join(by_name)}.")
print("| Work | Figure | Detail | Target |\n| --- | --- | --- | --- |")
for name in sys.argv[1:] or by_name:
    psutil.cpu_times_percent()
    by_name[name]()
    # On a shared host this explains a slow run; rates suffer from it more than ratios do.
    stolen = getattr(psutil.cpu_times_percent(), "steal", 0)
    print(f"| ({name}) | | the host took {stolen:.0f}% of the processor time | |", flush=True)
