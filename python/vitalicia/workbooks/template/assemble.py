"""Putting the sheets together into a file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from vitalicia.files import bundled, writing
from vitalicia.messages import InputError, Language, Text, listing
from vitalicia.messages.words import SEXES
from vitalicia.tables.period import METHODS
from vitalicia.workbooks.sheet import Sheet, give_free_names
from vitalicia.workbooks.template import annuity, cover, life_table, lists, paste_areas, series, smoothing, states
from vitalicia.workbooks.template.book import Book
from vitalicia.workbooks.template.data import TemplateData
from vitalicia.workbooks.template.layout import Working
from vitalicia.workbooks.xlsx import add_sheets

FILE_NAME = Text("tabla_de_vida.xlsx", "life_table.xlsx")
_SHOWN = {
    "cover": Text("Portada", "Cover"),
    "data": Text("Datos", "Data"),
    "state_data": Text("Datos por estado", "Data by state"),
    "table": Text("Tabla de vida", "Life table"),
    "smoothing": Text("Suavizamiento", "Smoothing"),
    "annuity": Text("Renta vitalicia", "Annuity"),
    "states": Text("Estados", "States"),
}
_HIDDEN = {
    "series": Text("Cálculo por región", "Working by region"),
    "steps": Text("Cálculo de la tabla", "Table working"),
    "prices": Text("Cálculo de la renta", "Annuity working"),
    "lists": Text("Listas", "Lists"),
}


def template_path(language: Language) -> Path:
    """The shipped workbook, filled with Mexico's counts of 2010.

    >>> template_path("es").name
    'tabla_de_vida.xlsx'
    """
    return bundled("templates") / FILE_NAME.say(language)


def write_template(
    path: Path,
    data: TemplateData,
    *,
    sex: str = "total",
    region: str | None = None,
    method: str = "standard",
    extra_sheets: Sequence[Sheet] = (),
    overwrite: bool = False,
) -> None:
    """Write the workbook in the current language, with its selectors at `sex`, `region` and `method`.

    `region` is one of `data.states`, or None for the main area. The file opens on `extra_sheets`, if there are any.

    >>> write_template(Path("tabla.xlsx"), example_data(), sex="female")
    """
    import xlsxwriter

    sex, method, region = SEXES(sex), METHODS(method), None if region == str(data.name) else region
    if region is not None and region not in data.states:
        known = listing([data.name, *data.states])
        raise InputError(
            f"region: no hay datos de «{region}». Elija entre {known}.",
            f"region: there are no data for “{region}”. Choose among {known}.",
        )
    names = _SHOWN | _HIDDEN
    give_free_names(extra_sheets, map(str, names.values()))
    with writing(Path(path), overwrite) as scratch, scratch.open("wb") as stream:
        writer = xlsxwriter.Workbook(stream, {"in_memory": True})
        writer.set_properties({"title": str(_SHOWN["table"]), "author": "Vitalicia"})
        writer.set_tab_ratio(80)
        add_sheets(writer, extra_sheets)
        book = Book(writer)
        tabs = {key: book.add(name) for key, name in names.items()}
        for key in _HIDDEN:
            tabs[key].page.hide()
        steps, prices = Working(tabs["steps"]), Working(tabs["prices"])
        lists.add_lists(tabs["lists"])
        cover.add_cover(tabs["cover"], tabs)
        paste_areas.add_main_area(tabs["data"], data)
        paste_areas.add_state_area(tabs["state_data"], data)
        series.add_series(tabs["series"])
        table = life_table.add_life_table(tabs["table"], steps, region, sex, method)
        smoothed = smoothing.add_smoothing(tabs["smoothing"], steps, table)
        annuity.add_calculator(tabs["annuity"], prices, table, smoothed, sex)
        states.add_states(tabs["states"])
        book.finish()
        writer.close()
