"""What the words of a header say, in Spanish, English and Portuguese."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from vitalicia.data.reading.labels import SEX_WORDS, words
from vitalicia.data.reading.request import FIRST_YEAR, LAST_YEAR
from vitalicia.messages.words import fold

_JOINERS = r"de|del|la|las|los|el|en|por|y|e|a|al|o|do|da|of|in|by|the|at|and|per"
_JOINERS_ONLY = re.compile(rf"\b({_JOINERS})\b")
_PLACE = (
    r"region(es)?|regiao|pais|country|ccaa|comunidad( autonoma)?|provinc(ias?|es?)|prov(res)?|departamentos?|dpto"
    r"|dp(nom)?|uf|location|popname|comunas?|canton(es)?|county|distritos?|districts?|jurisdiccion"
)
_ROLES = {
    "age": r"(grupos?|rangos?|intervalos?|faixas?|gpo|gr)( (quinquenal(es)?|etari[oa]s?|edad(es)?|idade))*"
    r"|(edad(es)?|ages?|idades?|x|agegrp|agegroup|grupo?edad|alter|eta)( (x|t|anos|years|groups?|grp|start|simple"
    r"|quinquenal|quin|agrupada|agru|desplegada|cumplid[oa]s?|exacta|exatas?|inicial|alcanzada|interval|band|fallecido"
    r"|death|last birthday|issue|entry|selection|entrada|seleccion|emision|[0-9]))*"
    r"|(single|five|ten) year age(s| groups?)|(issue|iss|entry|select|attained|att) age( x)?",
    "duration": r"duration|duracion|policy year|ano poliza",
    "year": r"(anos?|anios?|a os?|year|yr|periodo?|time( period)?|ejercicio|ref date|annee|jahr)"
    r"( (calendario|censal|obito|defuncion|estadistico))?"
    r"|((anos?|anios?|a o|year) )?(reg|regis|registro|registration|ocu|ocur|ocurr|ocurrencia|occurrence)( year)?",
    "sex": r"sex[oe]?( [0-9] [a-z]+)*|sexos|genero|gender|geschlecht|sesso",
    "state": r"((cve|clave|nom|nombre|id|cod|codigo) )?(ent|entidad(es)?|estados?|edo|state|geo)"
    r"( (federativa|mun|municipio|loc|resid|residencia|habitual|ocurr|ocurrencia|regis|registro|name|code))*",
    "region": rf"({_PLACE})( ({_PLACE}|municipios?|area|residencia))*|geo|territorio|unidade federacao|ref area",
    "municipality": r"((cve|clave|cod|codigo|nom|nombre) )?(mun|municipios?|municipality|alcaldia)( [a-z]+)?",
    "width": r"width|amplitud|ancho|ageint|agegrpspan",
    "quantity": r"quantity|cantidad medida|variable|indicador|indicator|concepto|measure|medida|funciones"
    r"|indic( [a-z]{2})?",
    "index": r"renglon|id|index|indice|fila|row|unnamed 0|no|openinterval",
    "code": r"cve ?geo|ubigeo|(cve|clave|cod|codigo|code)( (geo|geoestadistica|inegi))?",
    "locality": r"((cve|clave|nom|nombre) )?(loc|localidad(es)?)",
    "part": r"(causas?|cause|mes|month|tamano|tloc|area|zona|escolaridad|education|estado (civil|conyugal)"
    r"|cohort|cohorte|ano nacimiento|capitulo|lista|cie|icd|trimestre|semana|week|nacionalidad)( [a-z0-9]+)*",
}
_CODE_OR_NAME = re.compile(r"\b(cve|clave|cod|codigo|code|id|nom|nombre|nome|name|label)\b")
_ROLE_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}

# In order: a phrase must come before any word that it contains. `rate` is qx or mx, and the numbers must tell which.
_PHRASES = {
    "improvement": r"((factor(es)?|tasas?) de )?(mejoras?|mejoramiento)|improvements?( (factors?|rates?))?|melhoria"
    r"|tmx?|(factor )?aa ?x( t)?|λ ?x?( t)?|lambda",
    "ex": r"(esperan[zc]as?|expectativa) de vida( al nacer| al nacimiento| ao nascer)?|life expectancy( at birth)?"
    r"|expectation of life|m?lexpec|lifexp|evn?|e 0",
    "qx": r"probabilidad(es?)? de (muerte|morir|fallecer|fallecimiento|morte)|probability of (death|dying)"
    r"|death probabilit(y|ies)|riesgo de muerte|probdeath",
    "mx": r"(tasas?|taxas?) (central(es)?|especificas?)( de mortalidade?)?|central (death|mortality) rates?"
    r"|death ?rates?",
    "rate": r"(tasas?|taxas?)( de mortalidade?)?|(mortality )?rates?",
    "lx": r"sobrevivientes|supervivientes|survivors|sobreviventes",
    "dx": r"defunciones teoricas",
    "nLx": r"poblacion estacionaria",
    "exposure": r"(poblacion )?expuest[oa]s?( al riesgo)?|exposures?( to risk)?|exposicion|exposicao|expostos|expo?"
    r"|person years|anos persona",
    "deaths": r"defuncion(es)?|defun|def|muertes|muertos|fallecid[oa]s|fallecimientos|decesos|deaths?|obitos?|mortes"
    r"|homicidios?|suicidios?|siniestros|deces|gestorbene|magec",
    "population": r"poblaci ?o?n( a mitad de ano| media)?|pob( mit (ano|anio))?|pobtot|population|pop|populacao"
    r"|habitantes|psy|censos?|census|pjan(group)?|bevolkerung|popolazione",
    "births": r"nacimientos|nacidos( vivos)?|births|nascimentos|nascidos vivos",
}
_PHRASE_PATTERNS = {name: re.compile(rf"\b(?:{pattern})\b") for name, pattern in _PHRASES.items()}
_SYMBOL = re.compile(r"(?<![a-z])(?:[n15]_?)?([qmlpdetanc])[ _(]*x(?: ?[,+] ?[nt])?\)?([hmf]?)(?![a-z])")
_FILLERS = re.compile(
    rf"\b((?![aeoy]$)(?:{_JOINERS})|total(es)?|tot|ambos|both|sexos?|sex|sexes|numero|num|number|n|valor|values?|cantidad|conteo"
    r"|count|freq|frecuencia|obs|cuenta|personas|persons|casos|registrad[oa]s|generales|residente|tabla|base|suma|sum|ano|year|x)\b"
)
_DERIVED = re.compile(
    r"%|\b(porcent\w+|percent\w*|pct|proporcion|relacion|razon|ratio|indice|acumulad[oa]s?|log|ln|lower|upper|rec"
    r"|recargo|distribucion|diferencia|interes|interest|fecundidad|natalidad|crecimiento|esperad[oa]s|expected"
    r"|average|promedio|edad media|median|mediana|error|m e|adjusted|ajustad[oa]|estandarizad[oa])\b"
)
_SCALES = {
    100_000: r"\b(por|per|x)( cada)? (100 ?000|cien mil)\b",
    1000: r"‰|\b(por|per|x|al)( cada)? (mil|millar|mille|thousand|1 ?000)\b|^1 ?000\b|\b1000$",
    -1000: r"\b(miles|thousands?|milhares|milliers|mil (personas|habitantes|pessoas))\b|(?<![0-9] )\b000( s)?$",
}


@dataclass(frozen=True)
class HeaderMeaning:
    """The parts of a value column's header. `rest` is what was not understood, such as `low` in `Deaths_Low`."""

    quantity: str | None = None
    symbol: str | None = None  # dx, lx, …, whose meaning depends on the other columns
    sex: str | None = None
    year: int | None = None
    rest: str = ""
    derived: bool = False


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """The axis that a key column with this header holds."""
    text = " ".join(_JOINERS_ONLY.sub(" ", words(header)).split())
    if words(header) in ("e x", "a x"):
        return None
    # `Year Code` and `Nombre del departamento` are what they would be without that word.
    for name in (text, _CODE_OR_NAME.sub("", text).strip()):
        if role := next((role for role, pattern in _ROLE_PATTERNS.items() if pattern.fullmatch(name)), None):
            return role
    # An outline: `Provincia, sexo y grupo de edad`.
    outer = re.match(rf"(({_PLACE}|sexo|sex|entidad( federativa)?|municipio) )+", text)
    return "age" if outer and _ROLE_PATTERNS["age"].fullmatch(text[outer.end() :]) else None


def is_code(header: str) -> bool:
    return bool(re.search(r"\b(cve|clave|cod|codigo|code|cvegeo|ubigeo)\b", words(header)))


def event_of(name: str) -> str | None:
    """Which year or place a header means."""
    events = {"registration": r"\breg(is\w*)?\b", "occurrence": r"\boc+u\w*", "residence": r"\bresid"}
    return next((event for event, pattern in events.items() if re.search(pattern, words(name))), None)


def take_quantities(text: str) -> tuple[list[str], str]:
    """The quantities that folded words name, and the words left over."""
    found = []
    for name, pattern in _PHRASE_PATTERNS.items():
        text, times = pattern.subn(" ", text)
        if times:
            found.append(name)
    return found, text


def scale_of(text: str) -> int | None:
    """1000 for "per thousand", -1000 for "in thousands"."""
    return next((scale for scale, pattern in _SCALES.items() if re.search(pattern, words(text))), None)


@lru_cache(maxsize=4096)
def heading_of(header: str) -> HeaderMeaning:
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|\(\d\d?\)|\s\w/$|(?<=[a-zs])[¹²³]", " ", header[:200]))
    symbol = None
    if match := _SYMBOL.search(text):
        symbol, text = match[1] + "x", f"{text[: match.start()]} {match[2]} {text[match.end() :]}"
    text = re.sub(r"\b(pob|def)(mas|fem|[hmf])\b", lambda m: f"{m[1]} {m[2].replace('mas', 'masc')}", words(text))
    quantities, left = take_quantities(text)
    # In `population_qx` the word tells one table of rates from another.
    quantities, text = ([], text) if symbol in ("qx", "mx") and quantities == ["population"] else (quantities, left)
    if not symbol and not quantities and re.fullmatch(r"[qdpel]( [a-z]+| [0-9]{4})?", text):
        symbol, text = text[0] + "x", text[1:]
    text += "".join(re.findall(r" (?:homi|sui)cidio", " " + fold(header)))  # deaths, but of one cause
    derived = bool(_DERIVED.search(text))
    for pattern in _SCALES.values():
        text = re.sub(pattern, " ", text.strip())
    parts = text.split()
    sexes = {SEX_WORDS[part] for part in parts if part in SEX_WORDS}
    sex = sexes.pop() if len(sexes) == 1 else None
    text = " ".join(part for part in parts if not (sex and part in SEX_WORDS))
    text, unknown = re.subn(r"\b(no especificad[oa]|ne|unknown|ignorado|desconocido)\b", " ", text)
    rest = " ".join(_FILLERS.sub(" ", text).split())
    year = int(rest) if re.fullmatch("[0-9]{4}", rest) and FIRST_YEAR <= int(rest) <= LAST_YEAR else None
    quantity = quantities[0] if quantities else None
    return HeaderMeaning(quantity, symbol, "unknown" if unknown else sex, year, "" if year else rest, derived)
