"""`vitalicia demo`."""

from __future__ import annotations

from pathlib import Path

from vitalicia.cli.app import command
from vitalicia.cli.flags import Given
from vitalicia.messages import Text, wording


@command("", "out")
def demo(given: Given) -> None:
    from vitalicia.actions.demo import run_demo
    from vitalicia.workbooks.template.lists import SEX_NAMES

    result = run_demo(given.get("out", Path("vitalicia-demo")))
    given.files += [result.workbook, result.note, result.study, result.data]
    given.report(
        e0={f"{method}_{sex}": table.ex[0] for (method, sex), table in result.tables.items()}, **result.balances
    )
    methods = {
        "standard": Text("método estándar", "standard method"),
        "vba": Text("herramienta anterior (vba)", "old tool (vba)"),
    }
    print(wording("cli.demo_title"))
    print()
    print(_row(Text("Esperanza de vida, años", "Life expectancy, years"), *map(str, SEX_NAMES.values())))
    for age in (0, 65):
        for method, name in methods.items():
            print(
                _row(f"  e{age}, {name}", *(f"{result.tables[method, sex].expectancy(age):.2f}" for sex in SEX_NAMES))
            )
    print()
    terms = f"{result.income:,.0f}", f"{100 * result.rate:.2f} %"
    print(wording("cli.demo_annuity", age=result.age, first_terms=terms[0], terms=terms[1]))
    for method, name in methods.items():
        print(_row(Text("  saldo, ", "  balance, ") + name, f"{result.balances[method]:,.2f}"))
    print()
    print(Text("Libro: ", "Workbook: ") + str(result.workbook))
    print(wording("cli.demo_old_figures"))
    print()
    print(Text("Nota técnica: ", "Technical note: ") + str(result.note))
    print(Text("Su estudio y sus datos: ", "Its study and data: ") + f"{result.study}, {result.data}")
    print(wording("cli.demo_note"))


def _row(label: Text | str, *figures: str) -> str:
    return f"{label!s:<36}" + "".join(f"{figure:>12}" for figure in figures)
