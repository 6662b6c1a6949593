"""The same made-up counts in the layouts of offices that the reader has no rule for."""

# ruff: noqa: E501 -- a layout is easier to see on few lines

import numpy as np
import pytest

from tests.data.reading.cases import AGES, SHORT, STARTS, WIDTHS, as_csv, cells, deaths, people, said, save, save_xlsx
from vitalicia.data.reading import read, read_rows
from vitalicia.messages import Ambiguity

SEXES = ("male", "female")
TREE = {"Norte": {"Alba": 1, "Brea": 2, "Suma": 3}, "Sur": {"Sur": 4, "Alba": 5}, "Isla": {"Puerto": 6}}
LEAVES = [code for towns in TREE.values() for code in towns.values()]


def count(at, sex, places=(1,), year=2020, of=people):
    """Irregular enough that no place is a multiple of another."""
    sexes = SEXES if sex == "total" else [sex]
    return sum(of(at, s, year, p) * (p + 1) + (at * p * 37) % 101 for s in sexes for p in places)


def died(at, sex, places=(1,), year=2020):
    return count(at, sex, places, year, deaths)


def by_age(counts, quantity="population", **wanted):
    frame = counts.frame[counts.frame["quantity"] == quantity]
    for name, value in wanted.items():
        frame = frame[frame[name] == value]
    return frame.groupby(["sex", "age"], dropna=False)["value"].sum().to_dict()


def expected(places=(1,), year=2020, of=count, sexes=SEXES):
    return {(sex, STARTS[at]): of(at, sex, places, year) for sex in sexes for at in AGES}


def tree(after=False):
    """Names, codes and the leaves that each stands for."""
    nodes = []
    for number, (region, towns) in enumerate(TREE.items(), 1):
        own = [(town, f"{number:02}{code:02}", [code]) for town, code in towns.items()]
        head = [(region, f"{number:02}00", list(towns.values()))]
        nodes += own + head if after else head + own
    whole = [("República", "0000", LEAVES)]
    return nodes + whole if after else whole + nodes


def english(at):
    return (
        "Under 1 year"
        if not at
        else f"{STARTS[at]} to {STARTS[at] + WIDTHS[at] - 1} years"
        if WIDTHS[at]
        else "85 years and over"
    )


def three(at, places=(1,), year=2020, of=count):
    return [of(at, sex, places, year) for sex in ("total", *SEXES)]


def sums(rows):
    return np.sum(list(rows), axis=0).tolist()


def nested_in_one_column(after=False, coded=False):
    rows = [["Población por sexo y edad, 2020"], ["Ubigeo"] * coded + ["Departamento y provincia", "Sexo", *SHORT]]
    for name, code, places in tree(after):
        for word, sex in (("Ambos sexos", "total"), ("Hombres", "male"), ("Mujeres", "female")):
            rows.append([code] * coded + [name, word, *(count(at, sex, places) for at in AGES)])
    return rows


def places_heading_ages(totals):
    rows = [["Población, 2020"], ["Provincia y grupo de edad", "Total", "Hombres", "Mujeres"]]
    for name, places in {"País": [1, 2, 3], "Azuay": [1], "Loja": [2], "Napo": [3]}.items():
        rows.append([name, *(sums(three(at, places) for at in AGES) if totals else ())])
        rows += [[SHORT[at], *three(at, places)] for at in AGES]
    return rows


def spain_nested():
    rows = [["Resident population"], [None, "1 July 2020"]]
    for word, sex in (("Both sexes", "total"), ("Males", "male"), ("Females", "female")):
        rows.append([word])
        for label, ats in [("All ages", AGES), *((english(at), [at]) for at in AGES)]:
            rows.append([label])
            named = {"National Total": [1, 2, 3], "02 Albacete": [1], "03 Alicante": [2], "04 Almería": [3]}
            rows += [[name, sum(count(at, sex, places) for at in ats)] for name, places in named.items()]
    return rows


def long(header, row, sexes=("total", *SEXES), places=((1,),)):
    return [header, *(row(at, sex, one) for one in places for sex in sexes for at in AGES)]


def sdmx(at):
    return "Y_LT1" if not at else f"Y{SHORT[at]}" if WIDTHS[at] else "Y_GE85"


LETTER = {"total": "T", "male": "M", "female": "F"}
WORD = {"total": "Both sexes", "male": "Males", "female": "Females"}
POPULATIONS = {
    "places nested in one column": (nested_in_one_column(), LEAVES),
    "totals after their parts": (nested_in_one_column(after=True), LEAVES),
    "nested places with codes": (nested_in_one_column(coded=True), LEAVES),
    "places heading their ages": (places_heading_ages(False), [1, 2, 3]),
    "places on the row of their total": (places_heading_ages(True), [1, 2, 3]),
    "sex, age and place in one column": (spain_nested(), [1, 2, 3]),
    "Statistics Canada": (
        long(
            ["REF_DATE", "GEO", "DGUID", "Sex", "Age group", "UOM", "UOM_ID", "SCALAR_FACTOR", "SCALAR_ID", "VECTOR",
             "COORDINATE", "VALUE", "STATUS", "SYMBOL", "TERMINATED", "DECIMALS"],
            lambda at, sex, p: [2020, ["Yukon", "Quebec", "Canada"][sum(p) - 1], f"2016A{sum(p)}", WORD[sex], english(at),
                                "Persons", 249, "units", 0, f"v{sum(p)}{at}{len(sex)}", f"{sum(p)}.{len(sex)}.{at}",
                                count(at, sex, p), None, None, None, 0],
            places=((1, 2), (1,), (2,)),
        ),
        [1, 2],
    ),
    "Eurostat's SDMX": (
        long(
            ["DATAFLOW", "LAST UPDATE", "freq", "unit", "sex", "age", "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"],
            lambda at, sex, p: ["ESTAT:DEMO_PJANGROUP(1.0)", "12/02/24 23:00:00", "A", "NR", LETTER[sex], sdmx(at), "ES",
                                2020, count(at, sex), "p" if at % 3 else None],
        ),
        [1],
    ),
    "UN's Demographic Yearbook": (
        long(
            ["Country or Area", "Year", "Area", "Sex", "Age", "Record Type", "Reliability", "Source Year", "Value"],
            lambda at, sex, p: ["Peru", 2020, ["Urban", "Rural", "Total"][sum(p) - 1], WORD[sex], SHORT[at].replace("-", " - "),
                                "Estimate - de facto", "Final figure, complete", 2022, count(at, sex, p)],
            places=((1, 2), (1,), (2,)),
        ),
        [1, 2],
    ),
    "DANE's columns": (
        [["DP", "DPNOM", "AÑO", "ÁREA GEOGRÁFICA", *(f"{w}_{a}" for w in ("Hombres", "Mujeres", "Total") for a in SHORT),
          "Total Hombres", "Total Mujeres", "Total General"]]
        + [[code, name, 2020, area, *(count(at, s, p) for s in (*SEXES, "total") for at in AGES),
            *(sum(count(at, s, p) for at in AGES) for s in (*SEXES, "total"))]
           for code, name, low in (("05", "Antioquia", 1), ("08", "Atlántico", 3))
           for area, p in (("Cabecera", [low]), ("Centros Poblados y Rural Disperso", [low + 1]), ("Total", [low, low + 1]))],
        [1, 2, 3, 4],
    ),
    "urban and rural across": (
        [["Población 2020"], ["Edad", "Total", None, None, "Urbana", None, None, "Rural"], [None, *["Total", "Hombres", "Mujeres"] * 3],
         *([SHORT[at], *three(at, [1, 2]), *three(at, [1]), *three(at, [2])] for at in AGES)],
        [1, 2],
    ),
    "provinces across": (
        [["Población 2020"], ["Edad", "Panamá", None, "Coclé", None, "Colón", None, "Darién"], [None, *["Hombres", "Mujeres"] * 4],
         *([SHORT[at], *(count(at, s, p) for p in ([1, 2, 3], [1], [2], [3]) for s in SEXES)] for at in AGES)],
        [1, 2, 3],
    ),
    "counts beside their percentages": (
        [["Población 2020"], ["Edad", "Total", None, "Hombres", None, "Mujeres"], [None, *["Número", "%"] * 3],
         *([SHORT[at], *(cell for n in three(at) for cell in (n, round(n / 9000, 1)))] for at in AGES)],
        [1],
    ),
    "special groups below": (
        [["Población 2020"], ["Edad", "Total", "Hombres", "Mujeres"], *([SHORT[at], *three(at)] for at in AGES),
         ["Grupos especiales"], ["0-14", *sums(three(at) for at in range(4))], ["18 y más", 900_000, 440_000, 460_000],
         ["65 y más", *sums(three(at) for at in AGES[14:])], ["Edad mediana", 28.5, 27.9, 29.1]],
        [1],
    ),
    "the total last, under its own heading": (
        [["Population 2020"], ["Age", "Number"]]
        + [row for word, sex in (("Males", "male"), ("Females", "female"), ("Total", "total"))
           for row in ([word, sum(count(at, sex) for at in AGES)], *([SHORT[at], count(at, sex)] for at in AGES))],
        [1],
    ),
    "spaced letters and footnotes": (
        [["P O B L A C I Ó N   2 0 2 0"], ["Edad 1/", "T O T A L", "H O M B R E S", "M U J E R E S"],
         *([SHORT[at] + "*" * (at == 18), *(f"{n:,}" + " a/" * (at == 3) for n in three(at))] for at in AGES), ["a/ Estimada."]],
        [1],
    ),
    "Germany": (
        [["Bevölkerung: 2020"], [None, "männlich", "weiblich", "Insgesamt"],
         *(["unter 1 Jahr" if not at else f"{STARTS[at]} bis unter {STARTS[at + 1]} Jahre" if WIDTHS[at] else "85 Jahre und mehr",
            *three(at)[1:], three(at)[0]] for at in AGES)],
        [1],
    ),
    "a pyramid with the ages in the middle": (
        [["Población 2020"], ["Hombres", "Edad", "Mujeres"], *([count(at, "male"), SHORT[at], count(at, "female")] for at in AGES)],
        [1],
    ),
    "first and last age in two columns": (
        [["Población 2020"], ["Edad inicial", "Edad final", "Hombres", "Mujeres"],
         *([STARTS[at], STARTS[at] + WIDTHS[at] - 1 if WIDTHS[at] else None, *three(at)[1:]] for at in AGES)],
        [1],
    ),
    "999 for all ages": (
        [["SEX", "AGE", "POP"]] + [[code, age, n] for code, s in enumerate(("total", *SEXES))
         for age, n in [*((STARTS[at], count(at, s)) for at in AGES), (999, sum(count(at, s) for at in AGES))]],
        [1],
    ),
    "each state above its sexes": (
        [["Entidad y sexo", *SHORT]] + [[label, *(count(at, s, p) for at in AGES)]
         for name, p in (("Nacional", [1, 2]), ("Colima", [1]), ("Sonora", [2]))
         for label, s in ((name, "total"), ("Hombres", "male"), ("Mujeres", "female"))],
        [1, 2],
    ),
    "CONAPO's municipal database": (
        long(["CLAVE", "CLAVE_ENT", "NOM_ENT", "MUN", "SEXO", "AÑO", "EDAD_QUIN", "POB"],
             lambda at, sex, p: [2000 + p[0], 2, "Baja California", "Villa " + "ABC"[p[0]], WORD[sex], 2020,
                                 "pobm_" + SHORT[at].replace("-", "_").replace("+", "_mm"), count(at, sex, p)], SEXES, ((1,), (2,))),
        [1, 2],
    ),
    "groups that end where the next begins": (
        [["Edad", "Hombres", "Mujeres"], *([f"{STARTS[at]}-{STARTS[at + 1]}" if WIDTHS[at] else "85+", *three(at)[1:]] for at in AGES)],
        [1],
    ),
    "numbered provinces and no names": (
        long(["jurisdiccion", "sexo", "edad", "poblacion"], lambda at, sex, p: [p[0] * 4, LETTER[sex], SHORT[at], count(at, sex, p)],
             SEXES, ((1,),)),
        [1],
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", POPULATIONS)
@pytest.mark.parametrize("as_text", [False, True])
def test_populations(tmp_path, name, as_text):
    rows, places = POPULATIONS[name]
    counts = read(save(tmp_path / "population.csv", as_csv(rows))) if as_text else read_rows(rows, "population")
    assert by_age(counts) == expected(places)
    assert "do not match" not in said(counts)


def test_nested_places_keep_their_names():
    assert set(read_rows(nested_in_one_column()).frame["region"]) == {
        "Alba (Norte)", "Brea", "Suma", "Sur", "Alba (Sur)", "Puerto",
    }  # fmt: skip


CAUSES = {"I. Infecciosas": [1, 2], "Tuberculosis": [1], "VIH": [2], "II. Tumores": [3, 4], "Pulmón": [3], "Mama": [4]}
DEATHS = {
    "chapters and their causes": (
        [["Defunciones 2020"], ["Causa", "Sexo", *SHORT]]
        + [[cause, LETTER[s], *(died(at, s, p) for at in AGES)] for cause, p in CAUSES.items() for s in SEXES],
        [1, 2, 3, 4],
    ),
    "CDC with its totals": (
        [["Notes", "Sex", "Sex Code", "Five-Year Age Groups", "Five-Year Age Groups Code", "Deaths", "Population", "Crude Rate"]]
        + [row for s in SEXES for row in (
            *([None, WORD[s], LETTER[s], english(at), "1" if not at else SHORT[at], died(at, s), count(at, s), "Unreliable"] for at in AGES),
            ["Total", WORD[s], LETTER[s], None, None, *sums([died(at, s), count(at, s)] for at in AGES), 812.3])]
        + [["Total", None, None, None, None, *sums([died(at, "total"), count(at, "total")] for at in AGES), 800.1]],
        [1],
    ),
    "the WHO's mortality database": (
        long(
            ["Region Code", "Region Name", "Country Code", "Country Name", "Year", "Sex", "Age group code", "Age Group", "Number",
             "Percentage of cause-specific deaths out of total deaths", "Age-standardized death rate per 100 000 standard population",
             "Death rate per 100 000 population"],
            lambda at, sex, p: ["CSA", "Central and South America", "CHL", "Chile", 2020, "All" if sex == "total" else sex.title(),
                                f"Age{STARTS[at]:02}", f"[{SHORT[at]}]", died(at, sex), 100, None, 1e5 * died(at, sex) / count(at, sex)],
        ),
        [1],
    ),
    "months across": (
        [["Defunciones 2020"], ["Sexo", "Edad", "Total", "Enero", "Febrero", "Marzo"],
         *([LETTER[s], SHORT[at], *(died(at, s, p) for p in ([1, 2, 3], [1], [2], [3]))] for s in SEXES for at in AGES)],
        [1, 2, 3],
    ),
    "a total with an office's own name": (
        long(["Lugar", "Sexo", "Edad", "Muertes"], lambda at, sex, p: [["Hospital", "Hogar", "Conjunto"][sum(p) - 1], LETTER[sex], SHORT[at], died(at, sex, p)],
             places=((1,), (1, 2), (2,))),
        [1, 2],
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", DEATHS)
def test_deaths(name):
    rows, places = DEATHS[name]
    assert by_age(read_rows(rows, "deaths"), "deaths") == expected(places, of=died)


@pytest.mark.parametrize("digits", [0, 1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_totals_are_found_within_rounding(seed, digits):
    figures = np.random.default_rng(seed).uniform(500, 9000, (6, 2, len(SHORT)))
    figures[:, 1] = figures[:, 0] * np.random.default_rng(seed).uniform(0.95, 1.05, len(SHORT))
    rows = [["Población 2020"], ["Región", "Sexo", "Total", *SHORT]]
    for name, _, places in tree():
        own = figures[np.array(places) - 1].sum(axis=0)
        for word, values in (("Total", own.sum(axis=0)), ("Hombres", own[0]), ("Mujeres", own[1])):
            rows.append([name, word, *np.round([values.sum(), *values], digits).tolist()])
    counts = read_rows(rows)
    assert counts.frame["value"].sum() == pytest.approx(np.round(figures, digits).sum(), rel=1e-12)
    assert "do not match" not in said(counts)


def test_multiples_of_one_profile_are_no_totals():
    rows = [[f"Planta {'ABCDE'[k]}", SHORT[at], (k + 1) * people(at)] for k in range(5) for at in AGES]
    assert read_rows([["Región", "Edad", "Población"], *rows]).frame["region"].nunique() == 5


def test_other_sheets_and_years_cannot_block(tmp_path):
    good = [
        ["Defunciones 2020"],
        ["Edad", "Hombres", "Mujeres"],
        *([SHORT[at], *three(at, of=died)[1:]] for at in AGES),
    ]
    broken = [["Defunciones 2019"], good[1], *([label, "ver nota", 3] for label in SHORT * 2)]
    other = [["Razones de algo"], good[1], *([label, 0.5, 0.25] for label in SHORT * 2)]
    path = save_xlsx(tmp_path / "a.xlsx", A=other, B=broken, C=good)
    assert by_age(read(path, year=2020), "deaths") == expected(of=died)


def test_two_columns_of_categories_are_answered_together():
    rows = [
        [a, b, SHORT[at], people(at) + len(a + b)] for a in ("alta", "media") for b in ("IMSS", "ISSSTE") for at in AGES
    ]
    rows = [["Variante", "Seguro", "Edad", "Población"], *rows]
    assert cells(read_rows(rows, category="media; IMSS"))["", None, "total", 0, 1, "population"] == people(0) + 9


def test_a_line_of_units_beneath_the_header():
    rows = [
        [None, "Males", None, None, "Females"],
        ["Age", *["lx", "qx", "ex"] * 2],
        [None, *["no.", "rate", "years"] * 2],
    ]
    rows += [[age, *[1000 - 10 * age, 10 / (1000 - 10 * age), 50 - age / 2] * 2] for age in range(9)]
    frame = read_rows(rows).frame
    assert frame.groupby(["quantity", "sex"]).size().to_dict() == {(q, s): 9 for q in ("lx", "qx", "ex") for s in SEXES}


def test_numbered_columns_are_no_ages_and_percentages_no_people():
    with pytest.raises(Ambiguity, match="Deaths1"):
        read_rows(
            [["Year", *(f"Deaths{k}" for k in range(1, 27))], *([year, *range(100, 126)] for year in (2019, 2020))]
        )
    whole = sum(map(people, AGES))
    with pytest.raises(Ambiguity, match="percentages"):
        read_rows([["Edad", "Población"], *([SHORT[at], 100 * people(at) / whole] for at in AGES)])


@pytest.mark.parametrize("size", [0.05, 0.5, 5, 50])
@pytest.mark.parametrize("header", ["Causa", "Región"])
def test_chance_makes_no_totals_among_small_counts(header, size):
    random = np.random.default_rng(7)
    counts = random.poisson(size * np.exp(random.normal(0, 1.5, (400, 1))) * np.linspace(0.1, 2, len(SHORT)))
    rows = [["Defunciones"], [header, *SHORT], *([f"Clase {k}", *row] for k, row in enumerate(counts.tolist()))]
    assert read_rows(rows).frame["value"].sum() == counts.sum()


@pytest.mark.parametrize("by", ["state", "municipality"])
def test_a_town_called_suma_may_be_the_largest(by):
    towns = {"Mérida": 1, "Suma": 4, "Tekal": 3}
    rows = [["Yucatán", name, SHORT[at], count(at, "male", [code])] for name, code in towns.items() for at in AGES]
    counts = read_rows([["Entidad", "Municipio", "Edad", "Población"], *rows], by=by)
    assert counts.frame["value"].sum() == sum(row[-1] for row in rows)
