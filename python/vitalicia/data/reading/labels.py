"""What one label along an axis means: an age, a year, a sex, a total or "not stated"."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress
from functools import lru_cache

from vitalicia.data.age_labels import parse_age_label
from vitalicia.data.reading.request import FIRST_YEAR, LAST_YEAR
from vitalicia.messages.words import fold

# Stand-ins for an age or a year while a table is being read.
TOTAL, UNKNOWN = -1, -2
# Stand-ins for a width: a bare age, which its neighbours settle, and days or months of the first year of life.
BARE, INFANT = 0.0, -1.0

_TOTAL = re.compile(
    r"(gran |grand |sub ?|national )?(tot|total(e|es|s)?|suma|sum|tod[oa]s|all|ambos|both|ensemble|tous|insgesamt)"
    r"( (general|geral|las|los|as|os|del?|edades|idades|ages?|sexos?|sexes|anos|years|causas|causes|estatal|nacional"
    r"|grupos|la|pais|municipio|entidad|estado|persons|[1-9]))*"
)
_UNKNOWN = re.compile(
    r"((edad|sexo|ano|anos|idade|age|sex|year|entidad) )?(no ?(esp[a-z]*|indicad[oa]|consta|declarad[oa])"
    r"|n ?e|ns|unk|unknown|not (stated|specified|known)|unspecified|desconocid[oa]s?|ign|ignorad[oa]s?|se ignora"
    r"|sin (especificar|dato|informacion)|nao (informad|declarad|especificad)[oa]|indeterminad[oa])"
)
SEX_WORDS = {
    **dict.fromkeys(["h", "hombre", "hombres", "hom", "masculino", "masculina", "masc", "varon", "varones"], "male"),
    **dict.fromkeys(["male", "males", "men", "man", "homem", "homens"], "male"),
    **dict.fromkeys(["f", "w", "mujer", "mujeres", "muj", "femenino", "femenina", "fem", "female"], "female"),
    **dict.fromkeys(["females", "women", "woman", "mulher", "mulheres", "feminino", "feminina"], "female"),
    **dict.fromkeys(["hommes", "maschi", "mannlich", "manner", "mle"], "male"),
    **dict.fromkeys(["femmes", "femmine", "weiblich", "frauen", "fmle"], "female"),
    "m": "m",  # male beside F, mujer beside H
}
_INFANT = re.compile(r"[a-z ]*\d[\d a-z]* (horas?|dias?|semanas?|mes|meses|hours?|days?|weeks?|months?)")
_RESPELT = [
    (re.compile(r"^[0-9]{1,2}[_.):] ?(?=[0-9]+ ?\D|[a-z<])"), ""),  # numbered for sorting: `07_30 a 34`
    (re.compile(r"^(?:age|years)(?=[0-9])"), ""),  # the WHO's `AGE5-9`
    (re.compile(r"^y_?([0-9]+)t([0-9]+)$"), r"\1-\2"),  # SDMX
    (re.compile(r"^(?:de )?([0-9]+) (?:a menos de|to under|bis unter) ([0-9]+)\D*$"), r"[\1,\2)"),
    (re.compile(r"^([0-9]+) (?:ans|anni|jahre) (?:ou plus|et plus|e piu|und mehr)$"), r"\1+"),
    (re.compile(r"^(?:moins d.|unter) ?([0-9]+)\D*$"), r"<\1"),
    (re.compile(r"^\[(.*)\]$"), r"\1"),
    (re.compile(r" (?:ans?|anni|jahre?)$"), ""),
]
_MONTHS = ("ene jan", "feb fev", "mar", "abr apr", "may mai", "jun", "jul", "ago aug", "sep set", "oct out", "nov")
_MONTH = {name: month for month, names in enumerate((*_MONTHS, "dic dec dez"), 1) for name in names.split()}
_DATE_LIKE_GROUPS = {(1, 4), (5, 9), (10, 14), (2, 4), (1, 9), (1, 14), (5, 14), (10, 19)}


@lru_cache(maxsize=8192)
def words(text: str) -> str:
    """Folded runs of letters or digits, one space apart: `Pob_2020 (H)` is `pob 2020 h`."""
    return " ".join(re.findall(r"[^\W\d_]+|[0-9]+|[%‰]", fold(text[:400])))


def margin_of(cell: object) -> int | None:
    """TOTAL or UNKNOWN, if the cell says so."""
    text = words(cell) if isinstance(cell, str) else ""
    return TOTAL if _TOTAL.fullmatch(text) else UNKNOWN if _UNKNOWN.fullmatch(text) else None


def may_be_a_name(label: object) -> bool:
    """A word for a total that a town may have too, as Suma in Yucatán has."""
    return margin_of(label) == TOTAL and "total" not in words(str(label)) and " " not in words(str(label))


def age_of(cell: object) -> tuple[int, float] | None:
    """The start and width of the interval."""
    if label := parse_age_label(cell):
        return label.start, label.width or BARE
    if margin := margin_of(cell):
        return margin, BARE
    if cell in (998, 999, "998", "999"):
        return UNKNOWN, BARE
    if isinstance(cell, str) and len(cell) < 40 and _INFANT.fullmatch(words(cell)):
        return 0, INFANT
    for pattern, plain in _RESPELT if isinstance(cell, str) and len(cell) < 60 else ():
        if (text := pattern.sub(plain, fold(str(cell)))) != fold(str(cell)) and (label := parse_age_label(text)):
            return label.start, label.width or BARE
    return age_from_date(cell)


def age_from_date(cell: object) -> tuple[int, float] | None:
    """Undo a spreadsheet's reading of `1-4` as 1 April or 4 January, and of `10-14` as October 2014."""
    for day, month, year in _dates(cell):
        for first, last in ((month, year % 100) if day == 1 else (0, 0), (min(day, month), max(day, month))):
            if (first, last) in _DATE_LIKE_GROUPS:
                return first, last - first + 1
    return None


def _dates(cell: object) -> list[tuple[int, int, int]]:
    """Every (day, month, year) that the cell may be; year 0 if it shows none."""
    if isinstance(cell, str) and re.fullmatch(r"[345][0-9]{4}", cell):
        cell = float(cell)
    if isinstance(cell, float) and 30_000 < cell < 60_000 and cell.is_integer():
        cell = datetime.date(1899, 12, 30) + datetime.timedelta(cell)
    if isinstance(cell, datetime.date):
        return [(cell.day, cell.month, cell.year)]
    if not isinstance(cell, str) or len(cell) > 30:
        return []
    text = re.sub(r"[ t]0?0:00(:00)?z?$", "", fold(cell))
    if match := re.fullmatch(r"([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})", text):
        return [(int(match[3]), int(match[2]), int(match[1]))]
    if match := re.fullmatch(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4}|[0-9]{2})", text):
        first, second, year = map(int, match.groups())
        return [(first, second, year), (second, first, year)]
    parts = words(text).replace(" de ", " ").split()
    months = [_MONTH[part[:3]] for part in parts if part[:3] in _MONTH]
    numbers = [int(part) for part in parts if part.isascii() and part.isdigit()]
    if len(months) != 1 or len(numbers) not in (1, 2) or len(parts) != len(numbers) + 1:
        return []
    return [(numbers[0], months[0], numbers[1] if numbers[1:] else 0), (1, months[0], numbers[-1])]


def date_of(cell: object) -> datetime.date | None:
    """A date with its day and its whole year: `1 July 2020`, `1 de enero de 2021`, `2020-07-01`."""
    if isinstance(cell, datetime.date) or (isinstance(cell, str) and len(cell) > 7 and re.search("[0-9]{4}", cell)):
        for day, month, year in _dates(cell)[:1]:
            with suppress(ValueError, OverflowError):
                return datetime.date(year, month, day) if year >= FIRST_YEAR else None
    return None


def year_of(cell: object) -> int | None:
    """A calendar year, the first year of a period, TOTAL or UNKNOWN."""
    if date := date_of(cell):
        cell = float(date.year)
    elif isinstance(cell, str):
        if cell == "9999":
            return UNKNOWN
        year = (
            r"(?:ano |year |x)?([12])[,. ]?([0-9]{3})(?:[.,]0+| ?[-–/] ?[0-9]{2}(?:[0-9]{2})?|[-+*]| ?\(?[per]\)?/?)?"
        )
        match = re.fullmatch(year, fold(cell))
        if not match:
            return margin_of(cell)
        cell = float(match[1] + match[2])
    if isinstance(cell, float) and cell.is_integer():
        return int(cell) if FIRST_YEAR <= cell <= LAST_YEAR else UNKNOWN if cell == 9999 else None
    return None


def sex_of(cell: object) -> str | None:
    """`male`, `female`, `total`, `unknown`, or `m`, which only the other labels can settle."""
    if margin := margin_of(cell):
        return "total" if margin == TOTAL else "unknown"
    text = re.sub(r"^(sexo?|[0-9]{1,2}) ", "", words(cell)) if isinstance(cell, str) else ""
    return "total" if text in ("t", "unisex", "hombres y mujeres", "persons", "btsx") else SEX_WORDS.get(text)
