"""Made-up numbers in the layouts of public downloads, at any size."""

import calendar
import csv
import io
import zipfile
from itertools import product

STATES = {"OH": "Ohio", "TN": "Tennessee", "WV": "West Virginia"}
DRUGS = ["Heroin (T40.1)", "Natural & semi-synthetic opioids, incl. methadone (T40.2, T40.3)"]


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode()


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def provisional_count(state, drug, month):
    """The value of `provisional_counts` by the position of its state, drug and month."""
    return round((state + 1) * (drug + 1) * 600 * 1.015**month)


def provisional_counts(states=STATES, drugs=DRUGS, years=range(2015, 2019)):
    """CDC's VSRR: twelve-month totals, months in alphabetical order, a nation among states."""
    rows = [
        [
            "State",
            "Year",
            "Month",
            "Period",
            "Indicator",
            "Data Value",
            "Percent Complete",
            "Percent Pending Investigation",
            "State Name",
            "Footnote",
            "Footnote Symbol",
            "Predicted Value",
        ]
    ]
    months = sorted(range(1, 13), key=lambda month: calendar.month_name[month])
    areas = [*states.items(), ("US", "United States")]
    for (s, (code, name)), year, month, (d, drug) in product(
        enumerate(areas), years, months, enumerate(drugs)
    ):
        step = 12 * (year - years[0]) + month - 1
        parts = range(len(states)) if code == "US" else [s]
        value = f"{sum(provisional_count(part, d, step) for part in parts):,}"
        note = "Numbers may differ from published reports using final data. See Technical Notes."
        if (s, d, step) == (0, 0, 3):
            value, note = "", note + " Data not shown due to low data quality."
        pending = f"{(s * 997 + step) * 0.000137:.9f}"
        complete = "100" if s else "99.5+"
        month_name = calendar.month_name[month]
        start = [code, year, month_name, "12 month-ending", drug]
        rows.append([*start, value, complete, pending, name, note, "**", value])
    return as_csv(rows)


def wonder(states=STATES, years=range(2018, 2022)):
    """A CDC WONDER export by state, year and cause, with subtotals and its block of notes."""
    lines = [
        '"Notes"\t"State"\t"State Code"\t"Year"\t"Year Code"\t"Cause of death"'
        '\t"Cause of death Code"\tDeaths\tPopulation\tCrude Rate'
    ]
    for s, name in enumerate(states.values(), start=1):
        for year in years:
            label = f"{year} (provisional)" if year == years[-1] else f"{year} "
            start = f'"{name}"\t"{s:02}"\t"{label}"\t"{year}"'
            for c, cause in enumerate(("Heroin", "Methadone"), start=1):
                deaths = 100 * s * c + year - years[0]
                shown = "Suppressed" if (s, c, year) == (1, 2, years[1]) else deaths
                rate = "Suppressed" if shown != deaths else f"{deaths / s / 10:.1f}"
                lines.append(f'\t{start}\t"{cause}"\t"T40.{c}"\t{shown}\t{s * 10**6}\t{rate}')
            lines.append(f'"Total"\t{start}\t\t\t999\t{s * 10**6}\t9.9')
    lines += ['"---"', '"Dataset: Multiple Cause of Death, 2018-2021"', '"Caveats:"']
    lines += [f'"{n}. Counts of 0 to 9 are suppressed; see 2019, 2020."' for n in range(60)]
    return "\r\n".join(lines).encode()


def substance_harms(regions=("Alberta", "Ontario", "Yukon"), years=range(2016, 2020)):
    """Health Canada: years and quarters in one column, and counts and rates in another."""
    rows = [
        [
            "Substance",
            "Source",
            "Specific_Measure",
            "Region",
            "PRUID",
            "Time_Period",
            "Year_Quarter",
            "Aggregator",
            "Disaggregator",
            "Unit",
            "Value",
        ]
    ]
    sizes = {name: n for n, name in enumerate(regions, start=1)}
    sizes["Canada"] = sum(sizes.values())
    for substance, (region, size), year in product(("Opioids", "Stimulants"), sizes.items(), years):
        yearly = 400 * size + 4 * size * (year - years[0])
        label = f"{year} (Jan to Sep)" if year == years[-1] else year

        def row(measure, period, time, group, unit, value, start=(substance, region, size)):
            first = [start[0], "Deaths", measure, start[1], 10 + start[2]]
            rows.append([*first, period, time, "", group, unit, value])

        row("Overall numbers", "By year", label, "", "Number", yearly)
        row("Overall numbers", "By year", label, "", "Crude rate", yearly / 80)
        for quarter in range(1, 5):
            row("Overall numbers", "By quarter", f"{year} Q{quarter}", "", "Number", yearly // 4)
        for sex, share in (("Male", 73), ("Female", 27)):
            row("Sex", "By year", label, sex, "Percent", "Suppressed" if size == 3 else share)
    return as_csv(rows)


def statistics_canada(regions=("Alberta", "Ontario"), causes=2, years=range(2016, 2021)):
    """A whole table as Statistics Canada zips it, with a code for nearly every label."""
    rows = [
        [
            "REF_DATE",
            "GEO",
            "DGUID",
            "Sex",
            "Cause of death (ICD-10)",
            "Characteristics",
            "UOM",
            "UOM_ID",
            "SCALAR_FACTOR",
            "SCALAR_ID",
            "VECTOR",
            "COORDINATE",
            "VALUE",
            "STATUS",
            "SYMBOL",
            "TERMINATED",
            "DECIMALS",
        ]
    ]
    places = {f"{name}, place of residence": n for n, name in enumerate(regions, start=1)}
    places = {"Canada, place of residence": sum(places.values())} | places
    sexes = {"Both sexes": 3, "Males": 2, "Females": 1}
    kinds = [("Number of deaths", "Number", 223), ("Mortality rate per 100,000", "Rate", 257)]
    for year in years:
        combinations = product(enumerate(places.items()), sexes.items(), range(causes), kinds)
        for n, ((p, (place, size)), (sex, weight), cause, kind) in enumerate(combinations):
            value = size * weight * (cause + 1) * (year - 2000)
            labels = [place, f"2016A0002{p:02}", sex, f"Poisoning [X{40 + cause}]", *kind]
            codes = ["units", 0, f"v{1000 + n}", f"{p}.{weight}.{cause}.{kind[2]}"]
            rows.append(
                [year, *labels, *codes, value / (1 if kind[2] == 223 else 8), "", "", "", 0]
            )
    table = b"\xef\xbb\xbf" + as_csv(rows, quoting=csv.QUOTE_ALL)
    return zipped(**{"13100156.csv": table, "13100156_MetaData.csv": "Cube Title\nDeaths\n"})


OWID_DEATHS = "Deaths - Opioid use disorders - Sex: Both - Age: All Ages (Number)"
OWID_RATE = "Deaths from opioid use disorders per 100,000 people"


def our_world_in_data(years=range(1990, 2000)):
    places = [("Africa (WHO)", "", 2), ("Canada", "CAN", 1), ("United States", "USA", 30)]
    places += [("Europe (WHO)", "", 5), ("World", "OWID_WRL", 38)]
    rows = [
        [name, code, year, size * (year - 1980.5), size * 0.125]
        for (name, code, size), year in product(places, years)
    ]
    return as_csv([["Entity", "Code", "Year", OWID_DEATHS, OWID_RATE], *rows])


def case_list(cases=60):
    """A medical examiner's list: a row a death, with a time of day and an address on two lines."""
    rows = [["Case Number", "Date of Birth", "Date of Death", "Age", "Sex", "Fentanyl", "Place"]]
    for n in range(cases):
        died = (
            f"{n % 12 + 1:02}/{n % 28 + 1:02}/{2015 + n // 12 % 5} 0{n % 9 + 1}:{n % 59:02}:00 PM"
        )
        place = f"Eastmark, CT\n(41.{n:06}, -72.{n:06})"
        born = f"01/{n % 28 + 1:02}/19{50 + n % 40}"
        rows.append([f"ME-{n}", born, died, 20 + n % 50, "MF"[n % 2], "Y" * (n % 3 > 0), place])
    return as_csv(rows)
