"""What every host says at an input cell."""

from __future__ import annotations

from vitalicia.messages import Text
from vitalicia.workbooks.sheet import Validation

LONGEST_PROMPT = 255


def advice(rule: Validation) -> str:
    """Shown when a value is turned down."""
    if rule.choices or not rule.between:
        return str(Text("Elija una opción de la lista.", "Pick a choice from the list."))
    low, high = (f"{bound:.15g}" for bound in rule.between)
    return str(Text(f"Escriba un número entre {low} y {high}.", f"Type a number from {low} to {high}."))
