"""`vitalicia demo`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from vitalicia.cli.app import command, option
from vitalicia.messages import Text, wording


@command(
    "demo",
    "Escribe el libro, el estudio y la nota técnica de México 2010, y muestra sus resultados principales.",
    "Write the workbook, study and technical note of Mexico 2010, and print its headline results.",
)
def demo(
    out: Annotated[
        Path,
        option(
            "Carpeta de salida; si se omite, vitalicia-demo. No se reemplaza ningún archivo.",
            "Output folder, vitalicia-demo if omitted. No file is replaced.",
            metavar="DIR",
        ),
    ] = Path("vitalicia-demo"),
) -> None:
    from vitalicia.actions.demo import run_demo
    from vitalicia.workbooks.template.lists import SEX_NAMES

    result = run_demo(out)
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
