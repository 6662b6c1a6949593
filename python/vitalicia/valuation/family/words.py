"""What sheets, commands and notes call a pension's members, figures and rules."""

from vitalicia.messages import Text

ROLE_NAMES = {
    "pensioner": Text("Pensionado", "Pensioner"),
    "spouse": Text("Cónyuge", "Spouse"),
    "child": Text("Hijo o hija", "Child"),
    "parent": Text("Ascendiente", "Parent"),
}
SEX_WORDS = {"male": Text("hombre", "male"), "female": Text("mujer", "female")}
ANNUITY, WITHDRAWAL = Text("Renta vitalicia", "Renta vitalicia"), Text("Retiro programado", "Programmed withdrawal")
HEAD_AGE = Text("Edad del pensionado o del primer beneficiario", "Age of the pensioner or first beneficiary")
MONTHLY = Text("Pago mensual", "Monthly payment")
FIGURES = {
    "monthly_pension": Text("Pensión básica mensual", "Monthly basic pension"),
    "first_payment": Text("Primer pago mensual a la familia", "First monthly payment to the family"),
    "factor": Text("Precio de 1 al año", "Price of 1 a year"),
    "capital": Text("Capital necesario", "Capital needed"),
    "pensioner_capital": Text("   del pensionado", "   for the pensioner"),
    "survivors_capital": Text("   de los sobrevivientes", "   for the survivors"),
    "balance": Text("Saldo de la cuenta", "Balance of the account"),
    "sum_insured": Text("Capital que falta", "Capital lacking"),
    "surplus": Text("Saldo que sobra", "Balance to spare"),
}
LEGAL_NAMES = {
    "chile": {"factor": Text("Capital necesario unitario (CNU)", "Capital necesario unitario (CNU)")},
    "imss": {
        "capital": Text("Monto constitutivo", "Monto constitutivo (capital)"),
        "sum_insured": Text("Suma asegurada", "Suma asegurada (sum insured)"),
    },
}
MEANINGS = {
    "based_on": Text(
        "País del que parten las reglas: chile o imss", "The country that the rules start from: chile or imss"
    ),
    "spouse": Text("Parte del cónyuge, sin hijos con derecho", "The spouse's share, with no child who has a right"),
    "spouse_with_children": Text(
        "Parte del cónyuge mientras hay hijos con derecho", "The spouse's share while a child has a right"
    ),
    "child": Text("Parte de cada hijo, si hay cónyuge", "Each child's share, beside a spouse"),
    "orphan": Text("Parte de cada hijo, si no hay cónyuge", "Each child's share, with no spouse"),
    "orphans_pool": Text(
        "Parte adicional que se reparten los hijos, si no hay cónyuge",
        "A further share that the children divide, with no spouse",
    ),
    "parent": Text(
        "Parte de cada ascendiente, si no hay cónyuge ni hijos", "Each parent's share, with no spouse or children"
    ),
    "cap": Text("Tope de la suma de las partes; 0 si no hay", "Cap on the sum of the shares; 0 for none"),
    "shares": Text(
        "Partes de los sobrevivientes: redistribuidas al terminar un derecho, o fijas",
        "Shares are reshared as rights end, or fixed",
    ),
    "child_age": Text("Edad en que termina el derecho de un hijo", "The age at which a child's right ends"),
    "bonus": Text("Aguinaldo del pensionado, en mensualidades", "The pensioner's aguinaldo, in monthly payments"),
    "survivors_bonus": Text(
        "Aguinaldo de los sobrevivientes, en mensualidades", "The survivors' aguinaldo, in monthly payments"
    ),
    "final_payments": Text(
        "Finiquito al terminar una orfandad, en mensualidades", "Monthly payments made when an orphan's pension ends"
    ),
    "allowance_spouse": Text("Invalidez: asignación por el cónyuge", "Disability: allowance for a spouse"),
    "allowance_child": Text("Invalidez: asignación por cada hijo", "Disability: allowance for each child"),
    "allowance_parent": Text("Invalidez: asignación por cada ascendiente", "Disability: allowance for each parent"),
    "allowance_one_parent": Text(
        "Invalidez: ayuda si hay un solo ascendiente", "Disability: aid where there is just one parent"
    ),
    "allowance_alone": Text("Invalidez: ayuda si no hay familia", "Disability: aid where there is no family"),
    "attendance_aid": Text(
        "Invalidez: ayuda asistencial, si no hay una de las dos anteriores",
        "Disability: attendance aid, unless one of the two above is paid",
    ),
    "minimum_pension": Text(
        "Pensión mínima mensual, en dinero; es el piso de una invalidez",
        "The minimum monthly pension, in money; the floor of a disability pension",
    ),
    "increment": Text("Incremento sobre los pagos al pensionado", "Increment on the pensioner's payments"),
    "survivors_increment": Text(
        "Incremento sobre los pagos a los sobrevivientes", "Increment on the survivors' payments"
    ),
    "indexation": Text(
        "Factor de actualización: la UDI del mes entre la de diciembre",
        "Updating factor: the month's UDI over December's",
    ),
    "loading": Text("Recargo sobre la prima neta", "Loading on the net premium"),
    "within_year": Text(
        "Pagos del año: woolhouse (con el ajuste de 11/24) o renta cierta",
        "A year's payments: woolhouse (less 11/24) or certain",
    ),
    "ages": Text("Edad: cumplida, o actuarial (al cumpleaños más cercano)", "Age at the last birthday, or the nearest"),
    "withdrawal": Text(
        "Unidad del retiro programado: de la familia o del pensionado",
        "The programmed withdrawal's unit: family or pensioner",
    ),
    "schooling": Text(
        "Deserción escolar: por edad alcanzada, o acumulada",
        "Dropout is that of the age reached (by_age), or compound",
    ),
}


def figure(key: str, country: str) -> Text:
    """A figure of the summary, by the name that the country's law gives it."""
    return LEGAL_NAMES.get(country, {}).get(key, FIGURES[key])
