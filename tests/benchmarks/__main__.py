"""`make bench`, or `python -m tests.benchmarks ode drags` for some. Prints a Markdown table."""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from tests.benchmarks import browser, load, solvers

ALL = (
    browser.key_presses,
    browser.drags,
    load.classroom,
    solvers.ode,
    solvers.fractional,
    solvers.stochastic,
    solvers.diagram,
    load.start_up,
    load.first_load,
    load.memory,
    solvers.growth,
)
by_name = {benchmark.__name__: benchmark for benchmark in ALL}
if unknown := set(sys.argv[1:]) - by_name.keys():
    sys.exit(f"No benchmark {min(unknown)}. Choose from: {', '.join(by_name)}.")
print("| Work | Figure | Detail | Target |\n| --- | --- | --- | --- |")
for name in sys.argv[1:] or by_name:
    by_name[name]()
