"""The buttons that compute nothing: template, export, explanation, help and language."""

from __future__ import annotations

import shutil
from dataclasses import replace
from pathlib import Path

from vitalicia import __version__
from vitalicia.actions.declare import HELP, WORKBOOK, button, buttons
from vitalicia.actions.host import Host, publish
from vitalicia.files import writing
from vitalicia.files.user_settings import save_language
from vitalicia.formulas import FORMULAS
from vitalicia.formulas.declare import CATEGORIES
from vitalicia.messages import LANGUAGES, InputError, Text, current_language, wording
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page


def copy_template(path: Path, overwrite: bool = False) -> None:
    from vitalicia.workbooks.template import template_path

    with writing(path, overwrite) as scratch:
        shutil.copyfile(template_path(current_language()), scratch)


@button(
    WORKBOOK,
    10,
    "template",
    Text("Nuevo desde plantilla", "New from template"),
    Text(
        "Crea un libro con tabla de vida, suavizamiento y renta vitalicia que funciona sin el complemento.",
        "Makes a workbook with life table, smoothing and renta vitalicia that works without the add-in.",
    ),
)
def new_from_template(host: Host) -> None:
    name = Text("tabla-de-vida.xlsx", "life-table.xlsx")
    path = host.pick_destination(str(Text("Guardar el nuevo libro", "Save the new workbook")), str(name))
    copy_template(path, overwrite=True)
    host.open_workbook(path)


@button(
    WORKBOOK,
    20,
    "export",
    Text("Exportar como valores", "Export as values"),
    Text(
        "Guarda una copia con valores en lugar de fórmulas, para quien no tiene el complemento.",
        "Saves a copy with values in place of formulas, for people without the add-in.",
    ),
)
def export_values(host: Host) -> None:
    if not host.sheet_names():
        raise InputError("Abra primero el libro que quiere exportar.", "First open the workbook to be exported.")
    name = Text("valores.xlsx", "values.xlsx")
    path = host.pick_destination(str(Text("Guardar la copia", "Save the copy")), str(name))
    with writing(path, overwrite=True) as scratch:
        host.save_values(scratch)
    host.tell(str(Text(f"La copia quedó en {path}.", f"The copy is at {path}.")))


@button(
    HELP,
    10,
    "explain",
    Text("Explicar este error", "Explain this error"),
    Text(
        "Dice por qué falló la función de Vitalicia de la celda activa, o qué avisos dio.",
        "Says why the Vitalicia function in the active cell failed, or what warnings it gave.",
    ),
)
def explain_error(host: Host) -> None:
    nothing = wording("sheets.nothing_to_explain")
    host.tell("\n\n".join(host.explain_active_cell()) or str(nothing))


@button(
    HELP,
    20,
    "help",
    Text("Ayuda", "Help"),
    Text(
        "Añade una hoja con los primeros pasos, los botones y las funciones.",
        "Adds a sheet with first steps, the buttons and the functions.",
    ),
)
def show_help(host: Host) -> None:
    page = Page(Text("Ayuda", "Help"), Text("Ayuda de Vitalicia", "Vitalicia help"), f"Vitalicia {__version__}")
    page.heading(Text("Primeros pasos", "First steps"))
    for number, step in enumerate(_FIRST_STEPS, 1):
        page.paragraph(f"{number}. " + step)
    page.heading(Text("Botones", "Buttons"))
    for found in buttons():
        page.paragraph(found.label + ": " + found.tip)
    for category in CATEGORIES:
        page.heading(Text("Funciones: ", "Functions: ") + category)
        for formula in (formula for formula in FORMULAS.values() if formula.category == category):
            page.sheet.put(page.row, 0, formula.signature(), replace(style.PLAIN, bold=True))
            page.row += 1
            page.paragraph(formula.help)
    publish(host, [page.sheet])


_FIRST_STEPS = (
    Text(
        "Descargue de INEGI las defunciones y la población por edad y sexo. No hace falta limpiar los archivos.",
        "Download deaths and population by age and sex from INEGI. The files need no tidying.",
    ),
    Text("Pulse «Importar datos» y elija los dos archivos.", "Press “Import data” and pick both files."),
    Text(
        "Pulse «Tabla de vida». Cambie el año o el sexo en las celdas amarillas.",
        "Press “Life table”. Change the year or the sex in the yellow cells.",
    ),
    Text(
        "Con esa hoja activa, pulse «Renta vitalicia» para obtener el precio.",
        "With that sheet active, press “Renta vitalicia” for the price.",
    ),
    Text(
        "Si una celda muestra un error, selecciónela y pulse «Explicar este error».",
        "If a cell shows an error, select it and press “Explain this error”.",
    ),
)


@button(
    HELP,
    30,
    "language",
    Text("Idioma / Language", "Language / Idioma"),
    Text(
        "Cambia entre español e inglés los botones, los mensajes y las hojas nuevas.",
        "Switches the buttons, the messages and new sheets between Spanish and English.",
    ),
)
def choose_language(host: Host) -> None:
    language = LANGUAGES[host.choose("Idioma / Language", ["Español", "English"])]
    save_language(language)
    host.show_language(language)
