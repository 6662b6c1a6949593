"""The functions' keys, which are the same in every language, as a sheet words them for its reader."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from vitalicia.forecast.methods import MODELS
from vitalicia.graduation.comparison import METHODS_AND_LAWS
from vitalicia.graduation.verdicts import TEST_NAMES
from vitalicia.messages import Language, Text
from vitalicia.messages.words import SEXES, Options, capital


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.strip().split(" ", 1) for pair in text.replace("\n", "|").split("|") if pair.strip())


# Notation (qx, lx) is not listed. Those that head a `table` argument or imported rows are read back in either language.
HEADINGS = _pairs("""
    region Región | year Año | sex Sexo | age Edad | width Amplitud | quantity Dato | value Valor
    deaths Defunciones | population Población | exposure Exposición | improvement Mejora | base_year Año base
    se Error estándar | lower Límite inferior | upper Límite superior | mid_age Edad media | crude Bruta
    fitted Ajustada | expected Esperadas | deviation Desviación | dispersion Dispersión | residual Residuo
    test Prueba | statistic Estadístico | p_value Valor p | passed Pasa | verdict Qué significa
    rank Lugar | method Método | qaic QAIC | edf Grados de libertad | deviance Devianza
    tests_passed Pruebas que pasa | tests_failed Pruebas que no pasa | smooth Es suave
    model Modelo | parameters Parámetros | parameter Parámetro | index Edad o año | aic AIC | bic BIC | rmse RECM
    mae EAM | mape Error relativo | coverage Cobertura | note Nota | excluded Excluido
    ex_observed ex observada | ex_lower ex inferior | ex_upper ex superior
    mx_observed mx observada | mx_lower mx inferior | mx_upper mx superior
    survival Sobrevive | contribution Aportación | pension Pensión | fund Fondo
    expected_contribution Aportación esperada | expected_pension Pensión esperada
    id Póliza | reserve Reserva | problem Problema | row Fila | reason Motivo | payments Pagos
    present_value Valor presente | loss Pérdida | runoff Hasta la extinción | one_year A un año
    net_runoff Con cobertura | static Estático | dynamic Con mejoras | cost Costo | relative Costo relativo
    qx_reference qx de la otra | qx_ratio Razón de qx | ex_reference ex de la otra | ex_difference Resta de ex
    annuity Renta | annuity_reference Renta de la otra | annuity_ratio Razón de rentas
    insurance Seguro | insurance_reference Seguro de la otra | insurance_ratio Razón de seguros
    first_age Primera edad | last_age Última edad | actual Reales | ratio Razón | lives Vidas
    credibility Credibilidad | credible_ratio Razón creíble
    exposure_amount_squared Exposición por importes al cuadrado
    role Parentesco | share Parte | factor Precio de 1 | monthly Al mes | capital Capital
    withdrawal Retiro programado | unit Unidad de renta
    name Nombre | country País | soa_id Clave de la SOA | title Título | source Fuente
    state Entidad | code Clave | municipality Municipio | e0_lower e0 inferior | e0_upper e0 superior
    state_e0 e0 de la entidad | borrowed Tomado de la entidad | basis Se apoya en
""")
QUANTITIES = Options({key: [HEADINGS[key].lower()] for key in ("deaths", "population", "exposure", "improvement")})
QUANTITIES = Options({**QUANTITIES.synonyms, "births": ["nacimientos"]})


def _spanish(words: Options) -> dict[str, str]:
    return {key: words.spanish(key) for key in words.synonyms}


_METHODS = _spanish(METHODS_AND_LAWS)
# What the cells of some columns say in Spanish. No other cell is touched, since it may be the user's own text.
_WORDS = {
    "sex": _spanish(SEXES) | {"unknown": "no especificado"},
    "role": _pairs("pensioner pensionado | spouse cónyuge | child hijo | parent ascendiente"),
    "quantity": _spanish(QUANTITIES),
    "method": _METHODS,
    "model": _spanish(MODELS),
    "parameter": _pairs("level nivel | improvement mejora | long_run_improvement mejora a largo plazo"),
    "basis": _pairs("own sus datos | blended ambos | state su entidad | none sin tabla"),
    "country": {"Mexico": "México", "United States of America": "Estados Unidos", "Switzerland": "Suiza"}
    | {"Columbia": "Colombia"},
}
_YES_OR_NO = {"es": {False: "no", True: "sí"}, "en": {False: "no", True: "yes"}}


# The arguments and columns that lead a message, as the sheets label them.
_LEADS = HEADINGS | _pairs("""
    table Tabla | female_table Tabla de las mujeres | spouse_table Tabla del cónyuge | reference Tabla de referencia
    rate Tasa de interés | income Renta | balance Saldo | amount Importe | monthly_amount Importe mensual | count Vidas
    frequency Pagos al año | due Pagos anticipados | growth Crecimiento | guarantee Años garantizados | term Plazo
    deferral Diferimiento | retirement_age Edad de retiro | start_age Edad de retiro | savings Saldo ya ahorrado
    spouse_share Parte para el cónyuge | spouse_age Edad del cónyuge | spouse_sex Sexo del cónyuge | ages Edades
    birth_date Fecha de nacimiento | entry_date Fecha de alta | exit_date Fecha de baja | death_date Fecha de muerte
    died Murió | policies Pólizas | records Pólizas | pool_to Sumar hasta el año | radix Raíz | order Orden
    graduation Método | smoothing Suavizamiento | closure Cierre | close_from Cerrar desde | close_to Última edad
    from_age Desde la edad | first_year Primer año | last_year Último año | exclude Años excluidos | level Probabilidad
    horizon Años por proyectar | jump_off Tasas de partida | clip Cohortes recortadas | series Serie de tiempo
    start Primer día | end Último día | scenarios Escenarios | valuation_date Fecha de valuación
""")
_LEAD = re.compile(r"(?:^|(?<=[.:] ))[a-z_]+(?=: )")


def led_in_words(message: Text) -> Text:
    """`rate: …` as `Tasa de interés: …`."""
    return Text(_LEAD.sub(lambda key: _LEADS.get(key[0], key[0]), message.es), message.en)


def heading(key: Any, language: Language) -> Any:
    if not isinstance(key, str):
        return key
    key = key.replace(" ", "_") if key.islower() else key
    if language == "es":
        stem = key.removesuffix("_amount")
        by_amounts = stem != key and stem in HEADINGS and HEADINGS[stem] + " por importes"
        key = HEADINGS.get(key) or by_amounts or _METHODS.get(key) or key.replace("select_", "Selecta_")
    return key.replace("_", " ")


def worded(rows: Sequence[Sequence[Any]], language: Language) -> list[list[Any]]:
    """A result with its header, and the keys in its columns, in `language`."""
    found = [[heading(key, language) for key in rows[0]], *map(list, rows[1:])]
    for at, key in enumerate(rows[0]):
        words: dict[Any, str] = _WORDS.get(key, {}) if language == "es" else {}
        if key in ("passed", "smooth"):
            words = _YES_OR_NO[language]
        elif key == "test":
            words = {name: capital(title.say(language)) for name, title in TEST_NAMES.items()}
        elif key in ("problem", "reason"):
            words = {
                row[at]: led_in_words(Text(row[at], row[at])).say(language)
                for row in rows[1:]
                if isinstance(row[at], str)
            }
        for row in found[1:] if words else ():
            row[at] = words.get(row[at], row[at])
    return found
