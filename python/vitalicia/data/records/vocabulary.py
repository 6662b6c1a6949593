"""What the words of a header mean, whole, cut short or run together: `FEC_NAC`, `FMuerte`, `DTOBITO`."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import product

from vitalicia.messages.words import fold

_WORDS = {
    "date": "fecha f fe fch fha dt date data",
    "year": "ano anio anos anios year years yr",
    "birth": "nacimiento nacimto nacido nacio nascimento birth born birthday dob",
    "death": "muerte muerto murio fallecimiento fallecido fallecida fallecio defuncion deceso obito morte falecimento "
    "death dead died deceased dod",
    "entry": "alta entrada ingreso inicio emision afiliacion admissao entry entered issue start commencement inception "
    "effective doe",
    "exit": "baja salida egreso retiro fin termino cese cancelacion saida exit end termination withdrawal lapse",
    "status": "estatus status situacion indicador flag motivo reason evento",
    "cause": "causa cause cie icd cid",
    "age": "edad idade age",
    "group": "grupo grupos agrupada rango faixa etaria etario quinquenal group band",
    "unit": "tipo unidad tiempo medida type unit units",
    "sex": "sexo sex genero gender",
    "amount": "monto mto importe renta pension beneficio prestacion pago valor amount amt annuity benefit income "
    "payment cuantia haber vl",
    "insured": "suma capital sum",
    "monthly": "mensual mes mensal monthly month",
    "instalment": "mesada mensualidad",
    "yearly": "anual annual yearly",
    "frequency": "frecuencia periodicidad frequency",
    "spouse": "conyuge cyg esposa esposo spouse",
    "share": "porcentaje pct porc reversion share",
    "code": "id codigo clave cve numero nro no folio poliza policy code number",
    "state": "entidad estado edo state",
    "region": "region provincia departamento depto dpto uf",
    "municipality": "municipio mpio alcaldia municipality",
    "residence": "residencia domicilio residence",
    "occurrence": "ocurrencia occurrence",
    "registration": "registro inscripcion registration",
    # Words that change nothing.
    "": "de del la el en al a of the at do da titular asegurado asegurada pensionado jubilado rentista afiliado "
    "participante persona difunto actual cumplidos cumplida simple vigente bruto bruta pesos mxn usd nombre glosa "
    "descripcion cantidad federativa habitual member insured assured pensioner annuitant current gross name "
    "detail is vigencia neto neta",
}
_MEANING = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_SHORTEST, _MOST_WORDS = 3, 6


@lru_cache(maxsize=4096)
def meanings(header: str) -> frozenset[frozenset[str]]:
    """Every set of meanings that the header may have. One unknown word leaves none: `LUGAR_NAC` is no date."""
    spaced = re.sub(r"(?<=[a-zñ])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", header)
    spaced = re.sub(r"(?<=\b\w)\.(?=\w\.)", "", spaced)  # D.O.B.
    # A pattern such as (dd/mm/aaaa) or (H/M) says nothing of the role.
    words = re.findall(r"[^\W_]+", re.sub(r"\b([dmay])\1+\b|\([a-z]/[a-z]\)", "", fold(spaced)))
    if len(words) > _MOST_WORDS:
        return frozenset()
    return frozenset(frozenset().union(*parts) - {""} for parts in product(*map(_readings, words)))


@lru_cache(maxsize=4096)
def _readings(word: str, pieces: int = 3) -> frozenset[frozenset[str]]:
    if word in _MEANING:
        return frozenset([frozenset([_MEANING[word]])])
    found = {frozenset([_MEANING[whole]]) for whole in _MEANING if len(word) >= _SHORTEST and whole.startswith(word)}
    for cut in range(1, len(word) - 1) if pieces > 1 and not found and word.isalpha() and len(word) < 30 else ():
        for first in _readings(word[:cut], 1) if word[:cut] != "a" else ():
            found |= {first | rest for rest in _readings(word[cut:], pieces - 1)}
    return frozenset(found)
