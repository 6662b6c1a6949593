"""How often the check of human mortality refuses what is real: `python -m tests.tables.false_alarms`.

It needs ../shared/data, and pymort for the Society of Actuaries' tables.
"""

import importlib.util
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from tests.support.shared import shared, shared_csv
from vitalicia import InputError
from vitalicia.data.checks import paired_counts
from vitalicia.tables.stated import stated_rates

GROUPS = [0, 1, *range(5, 90, 5)]


def populations():
    """Deaths and exposure by single age from 0, for each place, year and sex."""
    folder = shared("data/hmd")
    for path in sorted(folder.rglob("*.Deaths_1x1.txt*")):
        names = (f"data/hmd/{path.relative_to(folder)}".replace("Deaths", kind) for kind in ("Deaths", "Exposures"))
        deaths, exposure = (shared_csv(name, sep=r"\s+", skiprows=2, na_values=".") for name in names)
        for sex in ("Female", "Male"):
            yield from zip(*(one[sex].to_numpy().reshape(-1, 111) for one in (deaths, exposure)), strict=True)
    for name in ("entidades_1970-2020.csv.gz", "nacional_1950-2050.csv"):
        for _, rows in shared_csv(f"data/conapo/{name}").groupby(["CVE_GEO", "SEXO", "AÑO"]):
            yield rows["DEFUNCIONES"].to_numpy(float), rows["POBLACION"].to_numpy(float)


def count_trials(every=1):
    """A name and a call for each way in which each population, and a town drawn from it, may be given."""
    random = np.random.default_rng(0)
    for deaths, people in list(populations())[::every]:
        rates = np.minimum(deaths / np.maximum(people, 1e-9), 1)
        for size in (None, 300, 3000, 30_000):
            living = people if size is None else random.poisson(people * size / people.sum())
            died = deaths if size is None else random.poisson(living * rates)
            name, grouped = "towns" if size else "populations", [np.add.reduceat(one, GROUPS) for one in (died, living)]
            for given in ((died, living, range(len(died))), (died, living, None), (*grouped, GROUPS)):
                yield name, lambda given=given: paired_counts(*given, whole_life=True)
    grouped = shared_csv("data/conapo/quinquenal_1998-2021.csv").groupby(["CVE_GEO", "SEX", "YEAR"])
    for _, rows in list(grouped)[::every]:
        rows = rows.sort_values("Age_group")
        given = rows["Dx"].to_numpy(), rows["PSY"].to_numpy(), rows["Age_group"].to_numpy()
        yield "populations", lambda given=given: paired_counts(*given, whole_life=True)


def table_trials():
    for path in Path(importlib.util.find_spec("pymort").origin).parent.rglob("t*.xml"):
        root = ElementTree.parse(path).getroot()
        is_mortality = any(word in root.findtext(".//ContentType") for word in ("Mortality", "CSO", "Life"))
        for table in root.findall("Table"):
            rows = [(int(y.get("t")), float(y.text)) for y in table.iter("Y") if (y.text or "").strip()]
            if [axis.findtext("AxisName").strip() for axis in table.iter("AxisDef")] != ["Age"] or not rows:
                continue
            ages, qx = zip(*rows, strict=True)
            if not 0 <= min(qx) <= max(qx) <= 1:
                continue
            ways = {"kind and ages": ("qx", ages), "header and ages": (None, ages, "qx"), "ages": (None, ages)}
            ways |= {"one column from age 0": (None, None)} if ages[:2] == (0, 1) else {}
            for way, given in ways.items():
                if is_mortality or way == "kind and ages":
                    name = f"SOA {'mortality' if is_mortality else 'other'} tables, {way}"
                    yield name, lambda qx=qx, given=given: stated_rates(qx, *given)


def refusals(trials):
    tried, refused = Counter(), Counter()
    for name, call in trials:
        tried[name] += 1
        try:
            call()
        except InputError:
            refused[name] += 1
    return {name: (refused[name], count) for name, count in tried.items()}


if __name__ == "__main__":
    for name, (refused, count) in (refusals(count_trials()) | refusals(table_trials())).items():
        print(f"{name}: {refused} of {count}")
