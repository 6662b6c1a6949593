"""Which of a workbook's tables a note describes, which valuations rest on it, and who signs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from vitalicia.actions.host import Host
from vitalicia.actions.our_sheets import OurSheet, our_sheets
from vitalicia.actions.table_choice import TableChoice, pick_table, priced_on, tables_in, twin_of
from vitalicia.messages import Text, refusal, wording

COMPUTED = ("life_table", "smooth", "forecast")
_VALUATIONS = ("annuity", "plan", "pension")
_SIGNATURE = {
    "name": Text("Nombre de quien firma", "Name of the signer"),
    "licence": Text("Cédula profesional", "Licence number"),
    "organisation": Text("Institución", "Organisation"),
}
_MONEY = {
    "currency": Text("Moneda de los importes", "Currency of the amounts"),
    "basis": Text("La tasa es: real o nominal", "The rate is: real or nominal"),
    "source": Text("Fuente de la tasa", "Source of the rate"),
}


@dataclass(frozen=True)
class Signed:
    """`tables` are those that the note describes, the chosen one first; there are none in a workbook of counts alone.

    `left_out` says which valuations rest on other tables.
    """

    tables: tuple[TableChoice, ...]
    valuations: tuple[OurSheet, ...]
    left_out: tuple[Text, ...]

    def sheet(self, *kinds: str) -> OurSheet | None:
        return next((one.sheet for one in self.tables if one.sheet and one.sheet.kind in kinds), None)

    @property
    def is_given(self) -> bool:
        """Whether the table comes as rates, where the others are computed from counts."""
        return bool(self.tables) and not self.sheet(*COMPUTED)


def basis_to_sign(host: Host) -> Signed:
    """Asks if there is more than one. The active sheet's is offered first."""
    selection, held = host.selection(), tables_in(host)
    active = selection.sheet if selection else None
    priced = {sheet: _tables_of(host, sheet) for sheet in our_sheets(host) if sheet.kind in _VALUATIONS}
    offered = {one.name: one for one in held} | {own[0].name: own[0] for own in priced.values()}
    if not offered:
        return Signed((), (), ())
    first = next((own[0].name for sheet, own in priced.items() if sheet.name == active), active)
    ordered = sorted(offered.values(), key=lambda one: one.name != first)
    chosen = pick_table(host, wording("sheets.which_basis"), ordered) if ordered[1:] else ordered[0]
    tables = _described(chosen, held)
    names = {one.name for one in tables}
    others = {sheet: own[0].name for sheet, own in priced.items() if not names & {one.name for one in own}}
    for sheet, table in others.items():
        if sheet.name == active:
            raise refusal("sheets.priced_on_another", name=sheet.name, table=table, basis=chosen.name)
    left_out = (wording("sheets.price_left_out", name=sheet.name, table=table) for sheet, table in others.items())
    return Signed(tables, tuple(sheet for sheet in priced if sheet not in others), tuple(left_out))


def _tables_of(host: Host, sheet: OurSheet) -> list[TableChoice]:
    """A family is priced on both of its tables alike; a spouse's only goes with the annuitant's."""
    return [priced_on(host, sheet, second) for second in (False, True)[: 1 + (sheet.kind == "pension")]]


def _described(chosen: TableChoice, held: Sequence[TableChoice]) -> tuple[TableChoice, ...]:
    """With it go the tables made alike for another sex, and the last forecast of its region."""
    if not (chosen.sheet and chosen.sheet.kind in COMPUTED):
        twin = twin_of(chosen, held) if chosen.sheet else None
        return (chosen, twin) if twin and twin is not chosen else (chosen,)
    region = chosen.sheet.study().data.region
    forecasts = [
        one.sheet
        for one in held
        if one.sheet and one.sheet.kind == "forecast" != chosen.sheet.kind and one.sheet.study().data.region == region
    ]
    found = [chosen]
    for lead in (chosen.sheet, *forecasts[-1:]):
        found += (one for one in held if one.sheet and one.name != chosen.name and _alike(one.sheet, lead))
    return tuple(found)


def _alike(one: OurSheet, other: OurSheet) -> bool:
    if one.kind != other.kind:
        return False
    first, second = (replace(study, data=replace(study.data, sexes=())) for study in (one.study(), other.study()))
    return first == second


def ask_signature(host: Host, signed: Signed) -> dict[str, dict[str, Any]]:
    """The study's `signature` and `interest`, less what is left blank."""
    fields = _SIGNATURE | (_MONEY if signed.valuations else {})
    answers = host.ask(str(wording("sheets.who_signs")), [(str(label), "") for label in fields.values()])
    typed = {key: answer for key, answer in zip(fields, answers, strict=True) if answer}
    return {
        name: {key: typed[key] for key in keys if key in typed}
        for name, keys in (("signature", _SIGNATURE), ("interest", _MONEY))
    }
