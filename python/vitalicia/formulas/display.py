"""Worksheet functions that put a result on a sheet: at a fixed size, in the reader's words, and with its warnings.

A formula keeps its size in Calc, and so does a reference to it in Excel. With room to spare, neither can cut a result.
"""

from collections.abc import Iterable
from typing import Annotated, Any

from vitalicia.formulas.cells import Grid, cell_types, grid, is_blank, is_range, refuse_error
from vitalicia.formulas.convert import Option, flag, text, whole
from vitalicia.formulas.declare import DATA, FORMULAS, Arg, formula
from vitalicia.formulas.results import Rows
from vitalicia.messages import InputError, Language, Text, announce, collect_notes, refusal, wording
from vitalicia.study.choices import LANGUAGE_WORDS
from vitalicia.workbooks import style
from vitalicia.workbooks.fitting import wrapped
from vitalicia.workbooks.headings import led_in_words, worded
from vitalicia.workbooks.page import SIDE_PIXELS

# What leads a failure, a doubt and a repair, in the order in which they are listed.
FAILURE, DOUBT, REPAIR = MARKS = "✘", "▲", "•"
_MOST_CELLS = 2_000_000


def note_lines(notes: Iterable[Text | str], mark: str = "") -> list[str]:
    """Each note in lines that fit beside a sheet's results, and that Excel does not cut at 255 characters."""
    texts = (f"{mark} {note}" for note in notes)
    return [line for one in texts for line in wrapped(one, SIDE_PIXELS, style.WARNING.size, indent="    ")]


def notes_in(lines: Iterable[Any]) -> list[str]:
    """The notes that `note_lines` wrapped, with their marks."""
    notes: list[str] = []
    for line in (str(line) for line in lines if not is_blank(line)):
        notes += [notes.pop() + " " + line.strip() if notes and line[0] == " " else line.strip()]
    return notes


def _cells(value: Any) -> Grid:
    rows = grid(value)
    for cell in () if cell_types(rows) <= {float, int, type(None)} else (cell for row in rows for cell in row):
        if not isinstance(cell, float):
            refuse_error(cell)
    return rows


def _as_given(value: Any) -> Any:
    if not is_range(value):
        refuse_error(value)
    return value


Room = Annotated[
    int, Arg(whole(0, 200_000), "Filas que ocupa; si se omite, las suyas.", "Rows to fill; if omitted, its own.")
]


@formula(
    DATA,
    "Presenta el resultado de otra función: lo rellena con celdas vacías hasta un tamaño fijo y traduce sus "
    "encabezados. Si no cabe, da un error en vez de cortarlo.",
    "Presents another function's result: pads it with blank cells to a fixed size and translates its headers. If it "
    "does not fit, it is an error, and is never cut.",
    example={"result": "deaths", "rows": 2, "language": "es"},
)
def DISPLAY_TABLE(
    result: Annotated[
        Grid, Arg(_cells, "Una tabla con encabezados, o un bloque.", "A table with headers, or a block.")
    ],
    rows: Room = 0,
    columns: Annotated[
        int, Arg(whole(0, 1000), "Columnas que ocupa; si se omite, las suyas.", "Columns to fill; if omitted, its own.")
    ] = 0,
    language: Annotated[
        Language, Arg(Option(LANGUAGE_WORDS), "es o en (predeterminado).", "es or en (default).")
    ] = "en",
) -> Rows:
    # A model that fits the last years alone has no residuals in the first.
    while result[0][0] == "residual" and len(result[0]) > 2 and all(is_blank(row[1]) for row in result[1:]):
        result = [[row[0], *row[2:]] for row in result]
    height, width = rows or len(result), columns or len(result[0])
    if len(result) > height or len(result[0]) > width or height * width > _MOST_CELLS:
        raise refusal("sheets.no_room", height=len(result), width=len(result[0]))
    found = [row + [None] * (width - len(row)) for row in worded(result, language)]
    return found + [[None] * width for _ in range(height - len(found))]


@formula(
    DATA,
    "Puntos para una gráfica: las filas en que x y todas las y son números, con la última repetida hasta llenar el "
    "rango. Deja fuera el grupo abierto y las filas vacías, que Excel dibuja mal.",
    "Points for a chart: the rows where x and every y are numbers, with the last repeated to fill the range. It leaves "
    "out the open group and blank rows, which Excel draws wrongly.",
    example={"x": 65, "y": 0.017, "rows": 2},
)
def CHART_POINTS(
    x: Annotated[Grid, Arg(_cells, "Una columna.", "A column.")],
    y: Annotated[Grid, Arg(_cells, "Una o varias columnas.", "One or more columns.")],
    rows: Room = 0,
    positive: Annotated[
        bool, Arg(flag, "VERDADERO omite los ceros, para un eje logarítmico.", "TRUE skips zeros, for a log axis.")
    ] = False,
    keys: Annotated[
        Grid | None, Arg(_cells, "Nombres, o edades si no hay key.", "Names; or ages, with no key.")
    ] = None,
    key: Annotated[str, Arg(text, "Toma solo las filas con este nombre.", "Takes only the rows with this name.")] = "",
) -> Rows:
    points = [
        [across[0], *along]
        for across, along, name in zip(x, y, keys or x, strict=False)
        if (name[0] == key if key else not isinstance(name[0], str))
        and cell_types([across[:1], along]) <= {float, int}
        and not (positive and min(along) <= 0)
    ]
    if not 0 < len(points) <= (rows or len(points)) or rows * len(y[0]) > _MOST_CELLS:
        raise refusal("sheets.no_points")
    return points + points[-1:] * (rows - len(points))


Notes = Annotated[
    Grid | None,
    Arg(_cells, "Avisos, como los da WARNINGS_OF, o un texto.", "Warnings as WARNINGS_OF gives, or a text."),
]


@formula(
    DATA,
    "Reúne avisos en una columna de largo fijo, sin repetirlos: primero los errores (✘), luego las dudas (▲) y al "
    "final los ajustes a los datos (•). Si no caben, dice cuántos faltan.",
    "Gathers warnings in a column of fixed length, each once: first errors (✘), then doubts (▲), and last the repairs "
    "to the data (•). If they do not fit, it says how many are left.",
    example={"rows": 2, "first": "▲ 2020"},
)
def WARNING_LINES(
    rows: Annotated[int, Arg(whole(2, 1000), "Filas que ocupa.", "Rows to fill.")],
    first: Notes = None,
    second: Notes = None,
    third: Notes = None,
    fourth: Notes = None,
) -> Rows:
    given = (notes_in(row[0] for row in part) for part in (first, second, third, fourth) if part)
    notes = sorted(dict.fromkeys(note for part in given for note in part), key=lambda one: "".join(MARKS).find(one[0]))
    shown = len(notes)
    while shown and len(note_lines(notes[:shown])) > rows - (shown < len(notes)):
        shown -= 1
    announce(Text(note, note) for note in notes[shown:])
    more = [f"{REPAIR} {wording('sheets.more_warnings', count=len(notes) - shown)}"] * (shown < len(notes))
    lines = note_lines(notes[:shown]) + more
    return [[line] for line in lines] + [[None] for _ in range(rows - len(lines))]


def _function(value: Any) -> str:
    name = text(value).upper()
    if name not in FORMULAS or name == "WARNINGS_OF":
        raise InputError(f"Vitalicia no tiene la función «{name[:40]}».", f"Vitalicia has no function “{name[:40]}”.")
    return name


Given = Annotated[Any, Arg(_as_given, "Su siguiente argumento.", "Its next argument.")]


@formula(
    DATA,
    "Los avisos de otra función de Vitalicia con esos argumentos, o el motivo de su error, en una columna. Si no hay, "
    "una celda vacía.",
    "The warnings of another Vitalicia function with those arguments, or the reason for its error, in a column. With "
    "none, a blank cell.",
    example={"function": "ANNUITY_AX", "a": "RV08 Hombres", "b": 65, "c": 0.035},
)
def WARNINGS_OF(
    function: Annotated[str, Arg(_function, 'Su nombre, como "ANNUITY_AX".', 'Its name, such as "ANNUITY_AX".')],
    a: Given = None, b: Given = None, c: Given = None, d: Given = None, e: Given = None, f: Given = None,
    g: Given = None, h: Given = None, i: Given = None, j: Given = None, k: Given = None, m: Given = None,
    n: Given = None, o: Given = None, p: Given = None, q: Given = None, s: Given = None, t: Given = None,
) -> Rows:  # fmt: skip
    called, given = FORMULAS[function], [a, b, c, d, e, f, g, h, i, j, k, m, n, o, p, q, s, t]
    if any(value is not None for value in given[len(called.arguments) :]):
        raise InputError(f"sobran argumentos para {called.signature()}.", f"too many for {called.signature()}.")
    with collect_notes() as notes:
        try:
            called.call(*given[: len(called.arguments)])
            lines = note_lines(map(led_in_words, notes), DOUBT)
        except InputError as error:
            lines = note_lines([led_in_words(error.text)], FAILURE)
    return [[line] for line in lines] or [[None]]
