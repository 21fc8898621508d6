"""The figures that the model was fitted to, and later counts that it never saw."""

from models.data.dataset import Dataset
from models.papers.opioids.model import POPULATION_2018

_POPULATION = "Population 12+"
# "Ever in" a group is its level at the year's start, plus all who enter during the year.
_COLUMNS = (
    ("Prescribed opioids", "ever.P"),
    ("Pill addiction", "ever.A"),
    ("Heroin or fentanyl addiction", "ever.H"),
    ("Deaths from pills", "flow.deaths.A"),
    ("Deaths from heroin or fentanyl", "flow.deaths.H"),
)

FITTED = Dataset(
    source="Phillips, Lenhart and Strickland's estimates from Tennessee Department of Health, "
    "NSDUH and Census figures. They are not raw counts.",
    table=f"""\
Year,{_POPULATION},{",".join(column for column, _ in _COLUMNS)}
2013,5519417,1825910,43418,,351,112
2014,5559702,1805325,42928,7560,360,201
2015,5602187,1800614,42816,7560,377,344
2016,5648259,1744766,37464,10260,381,488
2017,5702475,1620955,34805,,,702
2018,5754509,1455093,31244,,,
""",
    observe=_COLUMNS,
    population=_POPULATION,
)

_COUNTED = "Synthetic-opioid deaths (CDC)"
_COUNTS = {2018: 824, 2019: 1168, 2020: 2129, 2021: 2850, 2022: 2863, 2023: 2840, 2024: 1695}

LATER = Dataset(
    source="CDC/NCHS provisional counts of synthetic-opioid deaths in Tennessee (VSRR, T40.4, "
    "twelve months to December, as of July 2025; public domain). Their definition differs: for "
    "2017 the authors have 702 deaths and CDC has 600.",
    table=f"Year,{_POPULATION},{_COUNTED}\n"
    + "".join(f"{year},{POPULATION_2018},{count}\n" for year, count in _COUNTS.items()),
    observe=((_COUNTED, "flow.deaths.H"),),
    population=_POPULATION,
    fitted=False,
)
