"""What titles, footers and the names of sheets and files say about a table."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

from vitalicia.data.reading.labels import SEX_WORDS, TOTAL, margin_of, sex_of, words, year_of
from vitalicia.data.reading.request import FIRST_YEAR, LAST_YEAR
from vitalicia.data.reading.vocabulary import event_of, heading_of, role_of, scale_of, take_quantities
from vitalicia.data.regions import NATION, STATES, canonical_region
from vitalicia.messages.words import fold

BARE_MEXICO = "México?"  # the country or the state: the file's other tables will tell
_QUERY = re.compile(r"consulta de ?:(.*?)(?:\bpor ?:(.*?))?(?:\bseg.n ?:(.*))?$", re.IGNORECASE)
_SOURCE = re.compile(r"(fuentes?|source|fonte|notas?|notes?)\b")
_STAMPS = re.compile(
    r"(last modified|fecha de (consulta|elaboracion)|consultado|generado|exportado|actualizado|downloaded).*"
    r"|(?<!\d)(\d{1,2}[-_/.]\d{1,2}[-_/.]\d{4}|\d{4}[-_/.]\d{1,2}[-_/.]\d{1,2})(?!\d)"
)
_OTHER_SUBJECT = re.compile(
    r"\b(matrimonios|divorcios|marriages|divorces|casamentos|viviendas|hogares|(defunciones|muertes) fetales"
    r"|\w*migra(nt\w*|cion|tion)|fecundidade?|fertility)\b"
)
_LIFE_TABLE = re.compile(r"\b((tablas?|tabuas?)( \w+)? de (vida|mortalidade?)|(life|mortality) tables?)\b")
_MID_YEAR = re.compile(r"\b(mitad de|mid ?year|poblacion media|(1|30) (o )?(de )?(ju[nl]io|ju[nl]ho|july|june))\b")
_NEW_YEAR = re.compile(r"\b((principios?|inicio|fin) del? ano|(1|31) (o )?(de )?(enero|january|diciembre|december))\b")
_COHORT = re.compile(r"\(cohort|\bby (birth )?cohort|ano de nacimiento|year of birth|\bc(mx|exposures|deaths)_")
_SEX_IN_NAME = re.compile(r"\b(?:per([mf])|emssa([hm]))\b")
# Most abbreviations of states are also ordinary words (sin, son, ver, col, tab).
_SAFE_ABBREVIATIONS = {"slp", "bc", "bcs", "nl", "df", "ags", "gto", "qro", "dgo", "hgo", "oax", "yuc", "zac", "jal"}


@dataclass(frozen=True)
class Surroundings:
    quantity: str | None = None
    region: str | None = None
    year: int | None = None
    sex: str | None = None
    scale: int | None = None
    event: str | None = None  # which year `year` is
    life_table: bool | None = None
    other_subject: str | None = None
    mid_year: bool | None = None  # False for a population at the start or the end of its year
    cohort: bool | None = None  # the years are those of birth
    down: tuple[str, ...] | None = None  # the axes that INEGI's query line names
    across: tuple[str, ...] | None = None

    def over(self, weaker: Surroundings) -> Surroundings:
        """This context, with its gaps filled from `weaker`."""
        gaps = {f.name: getattr(weaker, f.name) for f in fields(self) if getattr(self, f.name) is None}
        if self.quantity:
            gaps |= {"other_subject": self.other_subject, "scale": self.scale}
        return replace(self, **gaps)


def from_titles(lines: Iterable[str]) -> Surroundings:
    """The query and filter lines count most, then the titles from the nearest up, then the source line."""
    exact, titles, sources = Surroundings(), Surroundings(), Surroundings()
    for line in lines:
        line = line[:400]
        if match := _QUERY.search(line):
            exact = _query(*match.groups()).over(exact)
        elif _SOURCE.match(fold(line)):
            sources = sources.over(_source(line))
        elif found := _filter(line):
            exact = found.over(exact)
        else:
            # Beneath a sex, `Total` is of something else.
            titles = titles if margin_of(line) and titles.sex else _title(line).over(titles)
    return exact.over(titles).over(sources)


def handed_down(context: Surroundings, titles: list[str], new_titles: list[str]) -> Surroundings:
    """What a table's context still says of the next. A title replaces one like it, and so that one's sex."""
    fresh = {word for line in new_titles for word in words(line).split() if len(word) > 3}
    for line in titles:
        if _title(line).sex and len(fresh & set(words(line).split())) * 2 >= len(words(line).split()):
            return replace(context, sex=None)
    return context


def from_footers(lines: Iterable[str]) -> Surroundings:
    return from_titles(line for line in lines if _SOURCE.match(fold(line[:20])))


def from_name(name: str) -> Surroundings:
    """A sheet's or a file's name."""
    found = _title(re.sub(r"(\.[A-Za-z]{2,4})+$", "", name))
    if not found.region and {"nacional", "national"} & set(words(name).split()):
        return replace(found, region=NATION)
    return found


def _query(subject: str, down: str | None, across: str | None) -> Surroundings:
    def axes(names: str | None) -> tuple[str, ...]:
        joined = re.sub(r"(?i)\b(ent|entidad)( municipio)? y (mun|loc)", r"\1 \3", (names or "").strip(" ,"))
        return tuple(name.strip() for name in re.split(r"(?i),| [ye] ", joined) if name.strip())

    quantities, _ = take_quantities(words(subject))
    quantity = quantities[0] if quantities and not _OTHER_SUBJECT.search(words(subject)) else None
    other = None if quantity else subject.strip(" ,")
    return Surroundings(quantity, other_subject=other, down=axes(down), across=axes(across))


def _source(line: str) -> Surroundings:
    """Only a census dates its data; other sources give the year of their edition."""
    if re.search(r"\b(censo|conteo|intercensal|census)\b", words(line)) and "defunciones" not in words(line):
        return Surroundings("population", year=_only_year(line))
    return Surroundings()


def _filter(line: str) -> Surroundings | None:
    """`Entidad y municipio : Colima`."""
    name, _, value = (part.strip(" ,") for part in line.partition(":" if ":" in line else ","))
    role = role_of(name) if value else None
    if role in ("state", "region", "municipality"):
        state = canonical_region(value, STATES if role == "state" else ()) if role != "municipality" else None
        return Surroundings(region=NATION if margin_of(value) == TOTAL and role == "state" else state or value)
    if role == "year":
        return Surroundings(year=_only_year(value), event=event_of(name))
    return Surroundings(sex=sex_of(value)) if role == "sex" and sex_of(value) != "m" else None


def _title(line: str) -> Surroundings:
    text = words(_STAMPS.sub(" ", fold(line)))
    life_table = bool(_LIFE_TABLE.search(text))
    plain = re.sub(r"\b(censo (general )?de poblacion|consejo nacional de poblacion)( y vivienda)?", "censo", text)
    quantities, _ = take_quantities(_LIFE_TABLE.sub(" ", re.sub(r"\b(exp|tm|ev)\b| habitantes", " ", plain)))
    if not quantities and (symbol := heading_of(line).symbol) in ("qx", "mx", "lx", "ex"):
        quantities = [symbol]
    if quantities and quantities[0] in ("improvement", "ex", "qx", "mx", "rate"):
        quantities = quantities[:1]
    sexes = {SEX_WORDS[word] for word in text.split() if len(word) > 3 and word in SEX_WORDS}
    if match := _SEX_IN_NAME.search(text):
        sexes = {"male" if match[1] == "m" or match[2] == "h" else "female"}
    if len(sexes) > 1 or margin_of(line) == TOTAL or re.search(r"\b(ambos sexos|both sexes)\b", text):
        sexes = {"total"}
    other = None if quantities and "fetales" not in text else _OTHER_SUBJECT.search(text)
    year = year_of(line)
    return Surroundings(
        quantity=quantities[0] if len(quantities) == 1 and not other else None,
        region=_region(line, text),
        year=year if year and year > 0 else _only_year(line),
        sex=sexes.pop() if sexes else None,
        scale=scale_of(line) if len(text) > 4 else None,
        life_table=life_table or None,
        other_subject=other[0] if other else None,
        mid_year=True if _MID_YEAR.search(text) else False if _NEW_YEAR.search(text) else None,
        cohort=bool(_COHORT.search(fold(line))) or None,
    )


def _only_year(line: str) -> int | None:
    text = _STAMPS.sub(" ", fold(line))
    years = {int(year) for year in re.findall(r"(?<![0-9])[0-9]{4}(?![0-9]|-[0-9]{2}\b)", text)}
    years = {year for year in years if FIRST_YEAR <= year <= LAST_YEAR}
    return years.pop() if len(years) == 1 else None


def _region(line: str, text: str) -> str | None:
    if text == "mexico":
        return BARE_MEXICO
    if len(text) > 3 and not text.isdigit() and (whole := canonical_region(line)):
        return whole
    parts, found, at = text.split(), [], 0
    while at < len(parts):
        for length in range(min(6, len(parts) - at), 0, -1):
            name = " ".join(parts[at : at + length])
            usable = (len(name) > 4 or name in ("mich", "cdmx") or name in _SAFE_ABBREVIATIONS) and name[0].isalpha()
            if usable and name not in ("nacional", "national") and (region := canonical_region(name)):
                found.append(region)
                at += length - 1
                break
        at += 1
    if found:
        states = set(found) - {NATION}
        return NATION if not states else states.pop() if len(states) == 1 else None
    # "Spain, Deaths (period 1x1)" and "Guatemala: tabla de mortalidad".
    match = re.match(r"([^\d,:]{3,40})(?:,.*\((?:period|cohort|abridged)|, Population size|: tabla de)", line, re.I)
    return match[1].strip() if match else None
