"""Mexico's states, by their official names and by the spellings and codes that files use."""

from __future__ import annotations

import re
from collections.abc import Iterable
from numbers import Real

from vitalicia.messages.words import fold

NATION = "Estados Unidos Mexicanos"

# In the order of INEGI's codes. The last two abbreviations of each are those of the CURP and of ISO 3166-2.
_SPELLINGS = {
    "Aguascalientes": "Ags|AS|AGU",
    "Baja California": "Baja California Norte|BC|BCN",
    "Baja California Sur": "BS|BCS",
    "Campeche": "Camp|CC|CAM",
    "Coahuila de Zaragoza": "Coahuila|Coah|CL|COA",
    "Colima": "CM|COL",
    "Chiapas": "Chis|CS|CHP",
    "Chihuahua": "Chih|CH|CHH",
    "Ciudad de México": "Distrito Federal|Cd de México|México DF|Mexico City|CDMX|DF|CMX",
    "Durango": "Dgo|DG|DUR",
    "Guanajuato": "Gto|GT|GUA",
    "Guerrero": "GR|GRO",
    "Hidalgo": "Hgo|HG|HID",
    "Jalisco": "JC|JAL",
    "México": "Estado de México|Edo de México|Edo de Méx|Edo México|Edomex|State of Mexico|Mexico State|MC|MEX",
    "Michoacán de Ocampo": "Michoacán|Mich|MN|MIC",
    "Morelos": "MS|MOR",
    "Nayarit": "NT|NAY",
    "Nuevo León": "NL|NLE",
    "Oaxaca": "OC|OAX",
    "Puebla": "PL|PUE",
    "Querétaro": "Querétaro de Arteaga|Querétaro Arteaga|Qro|QT|QUE",
    "Quintana Roo": "Q Roo|QR|ROO",
    "San Luis Potosí": "SP|SLP",
    "Sinaloa": "SL|SIN",
    "Sonora": "SR|SON",
    "Tabasco": "TC|TAB",
    "Tamaulipas": "Tamps|TS|TAM",
    "Tlaxcala": "Tlax|TL|TLA",
    "Veracruz de Ignacio de la Llave": "Veracruz|Veracruz Llave|VZ|VER",
    "Yucatán": "YN|YUC",
    "Zacatecas": "ZS|ZAC",
}
STATES: tuple[str, ...] = tuple(_SPELLINGS)
_STATE_OF_MEXICO = STATES[14]


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", fold(name))


_NAMES = {
    _key(spelling): name
    for name, others in {**_SPELLINGS, NATION: "República Mexicana|Nacional|Total nacional|National|EUM"}.items()
    for spelling in (name, *others.split("|"))
}


def canonical_region(name_or_code: object, among: Iterable[object] = ()) -> str | None:
    """The official name for a spelling, an abbreviation or INEGI's code (0 is the nation); None for anything else.

    A bare "México" is the country, unless the regions it stands `among` include another state or the nation.
    """
    if isinstance(name_or_code, str) and _key(name_or_code) == "mexico":
        return _STATE_OF_MEXICO if any(_find(other) not in (None, _STATE_OF_MEXICO) for other in among) else NATION
    return _find(name_or_code)


def _find(value: object) -> str | None:
    if isinstance(value, Real) and not isinstance(value, bool):
        code = float(value)
        return (NATION, *STATES)[int(code)] if code.is_integer() and 0 <= code <= len(STATES) else None
    if not isinstance(value, str) or len(value) > 80:
        return None
    key = _key(value)
    if match := re.fullmatch(r"([0-9]{1,2})(?:\.0)?", value.strip()):
        return _find(int(match[1]))
    if match := re.fullmatch(r"([0-9]{1,2})([a-z]+)", key):
        name = _find(match[2])
        return name if name == _find(int(match[1])) else None
    return _NAMES.get(key) or _NAMES.get(re.sub(r"^(estadode|edode|mx)", "", key))
