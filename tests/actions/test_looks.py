"""Every sheet of every button, in Spanish: no English key, and nothing cut even in a font as wide as DejaVu Sans."""

import re
from functools import cache
from pathlib import Path

import matplotlib
import pytest
from matplotlib.ft2font import FT2Font, LoadFlags

from tests.support.fake_host import FakeHost
from tests.support.records import write_records
from tests.support.studies import counts_csv
from vitalicia import use_language
from vitalicia.actions import buttons, press
from vitalicia.actions.host import Selection
from vitalicia.files.user_settings import save_language
from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import COLUMN_WIDTH

# They write files, or list the functions by their English names.
NO_SHEETS = {"new_from_template", "export_values", "export_table", "explain_error", "choose_language", "show_help"}
NO_SHEETS |= {"make_report", "report_from_study", "verify_report", "check_workbook"}
ENGLISH = re.compile(
    r"\b(?:age|year|sex|male|female|deaths|population|exposure|lower|upper|value|method|model|rate|table|amount|reserve"
    r"|ratio|expected|survival|smooth|true|false|none|[a-z]+_(?:passed|failed|var|tvar|amount|date|age|year|ratio))\b",
    re.IGNORECASE,
)


class Agreeable(FakeHost):
    def choose(self, question, choices):
        return 0


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("looks")
    (folder / "conteos.csv").write_text(counts_csv(range(2008, 2021)))
    (folder / "cartera.csv").write_text("póliza,sexo,edad,importe anual\nA,H,65,987654321\nB,M,70,2000\nC,M,,5\n" * 1)
    rates = "".join(f"{age},{min(0.0004 * 1.09 ** (age - 20), 1):.6f},0.01\n" for age in range(20, 112))
    (folder / "propia.csv").write_text("edad,qx,mejora\n" + rates)
    picked = {"import_data": "conteos.csv", "import_policies": "cartera.csv", "import_table": "propia.csv"}
    picked["study_experience"] = write_records(folder / "vidas.csv", count=1500)
    host = Agreeable()
    with pytest.MonkeyPatch.context() as patch, use_language("es"):
        patch.setenv("VITALICIA_HOME", str(folder))
        save_language("es")
        for button in sorted((one.id for one in buttons() if one.id not in NO_SHEETS), key=lambda id: id not in picked):
            host.files = [folder / picked[button]] if button in picked else []
            host.selected = host.selected and Selection(host.sheet_names()[0])
            assert press(button, host), (button, host.failures)
    return host.drawn


@cache
def pixels(text, size, bold):
    font = _font(bold)
    advances = (font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance for letter in text)
    return sum(advances) / 65536 / 100 * size * 96 / 72


@cache
def _font(bold):
    font = FT2Font(str(Path(matplotlib.get_data_path(), "fonts/ttf", f"DejaVuSans{'-Bold' * bold}.ttf")), 1)
    font.set_size(100, 72)
    return font


def shown(sheet):
    """The place, value and style of each cell that a user can see."""
    looks = {}
    for ref, look in sheet.styles:
        rows, columns = range(ref.row, ref.row + ref.height), range(ref.column, ref.column + ref.width)
        looks |= {(row, column): look for row in rows for column in columns}
    cells = ((place, value, looks.get(place, style.PLAIN)) for place, value in sheet.cells.items())
    return [cell for cell in cells if cell[1] not in (None, "") and cell[2].number_format != ";;;"]


def as_formatted(value, number_format):
    if "yy" in number_format:
        return "2024-12-28"
    places = len(number_format.split(";")[0].partition(".")[2].split("E")[0].rstrip("%"))
    kind = "E" if "E+" in number_format else "%" if "%" in number_format else "f"
    return format(value, f"{',' * (',' in number_format)}.{places}{kind}")


def cut_cells(sheet):
    def width(first, count=1):
        return sum(7 * sheet.widths.get(column, COLUMN_WIDTH) + 5 for column in range(first, first + count))

    spans = {(ref.row, ref.column): ref.width for ref in sheet.merged}
    for (row, column), value, look in shown(sheet):
        room = width(column, spans.get((row, column), 1)) - 4
        if not isinstance(value, str):
            value = as_formatted(value, (look.number_format or "0").replace("General", "0"))
        elif look.wrap:
            lines = [""]
            for word in value.split():
                fits = pixels(f"{lines[-1]} {word}".strip(), look.size, look.bold) <= room
                lines[-1:] = [f"{lines[-1]} {word}".strip()] if fits else [lines[-1], word]
            if len(lines) * look.size * 1.17 > sheet.heights.get(row, 15):
                yield row, column, value
            value = max(lines, key=len)
        elif look.align != "center":
            step = -1 if look.align == "right" else 1
            for at in range(column + step, column + 40 * step, step):
                if at < 0 or sheet.cells.get((row, at)) is not None:
                    break
                room += width(at)
        if pixels(value, look.size, look.bold) > room:
            yield row, column, value


def test_no_number_or_text_is_cut(sheets):
    assert len(sheets) > 30
    assert [(sheet.name, *cut) for sheet in sheets for cut in cut_cells(sheet)] == []


def test_no_text_has_widened_a_column_out_of_reason(sheets):
    lists = ("Calidad", "Reservas", "Filas omitidas", "Tablas estándar")
    assert [
        (one.name, one.widths) for one in sheets if one.name not in lists and max(one.widths.values(), default=0) > 40
    ] == []


def test_no_english_key_shows(sheets):
    # The standard tables are credited in their publishers' words.
    texts = [
        (sheet.name, value)
        for sheet in sheets
        for at, value, _ in shown(sheet)
        if sheet.name != "Tablas estándar" or 0 < at[1] < 6
    ]
    for sheet in sheets:
        for _, chart in sheet.charts:
            with use_language("es"):
                texts += [
                    (sheet.name, str(one)) for one in (chart.title, chart.x_title, *(s.name for s in chart.series))
                ]
    assert [
        one for one in texts if isinstance(one[1], bool) or ENGLISH.search(re.sub(r"\b[A-Z_]{4,}\b", "", str(one[1])))
    ] == []


def test_whatever_looks_like_an_input_feeds_a_formula(sheets):
    def read(term):
        if hasattr(term, "arguments"):
            yield from (ref for argument in term.arguments for ref in read(argument))
        elif hasattr(term, "sheet"):
            yield term

    used = {ref for sheet in sheets for _, term in sheet.formulas for ref in read(term)}
    for sheet in sheets:
        own = [ref for ref in used if ref.sheet is sheet]
        for cell in (ref for ref, look in sheet.styles if look.fill == style.INPUT.fill):
            inside = (0 <= cell.row - ref.row < ref.height and 0 <= cell.column - ref.column < ref.width for ref in own)
            assert any(inside), (sheet.name, cell.address())
