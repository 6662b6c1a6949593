"""Encodings, separators and containers; and the limits on all of them."""

import gzip
import shutil
import subprocess
import zipfile

import pytest
import xlsxwriter

from tests.data.reading.cases import AGES, SHORT, as_csv, as_dbf, by_sex, cells, people, save, save_xlsx, truth
from vitalicia import InputError
from vitalicia.data.reading import limits, read, read_rows

TITLES = [["Entidad y municipio : Nuevo León"], ["Consulta de: Población total \xa0 Por: Edad \xa0 Según: Sexo"]]
ROWS = [
    *TITLES,
    [None, "Total", "Hombres", "Mujeres"],
    *by_sex(people),
    [],
    ["FUENTE: INEGI. Censo de Población y Vivienda 2020."],
]
TRUTH = truth(["population"], regions={"Nuevo León": 1})


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "cp850", "mac_roman", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("separator", ",;\t|")
def test_encodings_and_separators(tmp_path, encoding, separator):
    assert cells(read(save(tmp_path / "a.txt", as_csv(ROWS, separator).encode(encoding)))) == TRUTH


@pytest.mark.parametrize("end", ["\n", "\r", "\n\r", "\r\r\n"])
def test_line_ends_and_a_declared_separator(tmp_path, end):
    assert cells(read(save(tmp_path / "a.csv", ("sep=;\r\n" + as_csv(ROWS, ";")).replace("\r\n", end)))) == TRUTH


@pytest.mark.parametrize("group", [",", ".", " ", "\xa0", "\u202f", "'"])
def test_thousands(tmp_path, group):
    rows = [[f"{c:,}".replace(",", group) if isinstance(c, int) else c for c in row] for row in ROWS]
    assert cells(read(save(tmp_path / "a.csv", as_csv(rows, ";")))) == TRUTH


@pytest.mark.parametrize("separator", [";", ",", "\t", " "])
def test_decimal_commas(tmp_path, separator):
    rows = [["edad", "exposición", "mx"], [0, "1.234,5", "0,012"], [1, "2.500", "1,5E-03"], [2, "987,25", "1,000"]]
    counts = read(save(tmp_path / "a.csv", as_csv(rows, separator)))
    assert list(counts.frame["value"]) == [1234.5, 2500, 987.25, 0.012, 0.0015, 1]


def test_aligned_text_with_spaces_in_its_labels(tmp_path):
    lines = [f"{row[0]:<20}" + "".join(f"{c:>10}" for c in row[1:]) for row in [["Edad", *ROWS[2][1:]], *ROWS[3:-2]]]
    assert cells(read(save(tmp_path / "a.prn", "\n".join(["Población de Nuevo León, 2020", *lines])))) == TRUTH


def test_html_named_xls(tmp_path):
    body = "".join(
        "<tr>" + "".join(f"<td>{c:,}" if i else f"<th>&nbsp;{c}" for i, c in enumerate(row)) for row in by_sex(people)
    )
    page = (
        "<html><style>td {color: red}</style><body><p>Poblaci&oacute;n 2020<br>Entidad : Nuevo León</p><table>"
        "<tr><th rowspan=2>Edad</th><th rowspan='2'>Total</th><th colspan=2>Sexo</th></tr>"
        f"<tr><th>Hombres<sup>1</sup></th><th>Mujeres</th></tr>{body}</table></body></html>"
    )
    assert cells(read(save(tmp_path / "a.xls", page.encode("cp1252")))) == TRUTH


def test_excel_2003_xml(tmp_path):
    def cell(at, value):
        kind = "Number" if isinstance(value, int) else "String"
        return "" if value is None else f'<Cell ss:Index="{at + 1}"><Data ss:Type="{kind}">{value}</Data></Cell>'

    rows = "".join("<Row>" + "".join(cell(*pair) for pair in enumerate(row)) + "</Row>" for row in ROWS)
    text = f'<?xml version="1.0"?><Workbook xmlns="urn:s" xmlns:ss="urn:s"><Worksheet>{rows}</Worksheet></Workbook>'
    assert cells(read(save(tmp_path / "a.xls", text))) == TRUTH


def test_a_table_in_dbf(tmp_path):
    rows = [
        ["ENTIDAD", "EDAD", "POB_H", "POB_M"],
        *(["Nuevo León", SHORT[at], people(at), people(at, "female")] for at in AGES),
    ]
    assert cells(read(save(tmp_path / "a.dbf", as_dbf(rows)), year=2020)) == TRUTH


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_an_error_value_is_missing_where_a_blank_would_be_zero(tmp_path, kind):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Notas")
        sheet = book.add_worksheet("Datos")
        for row, values in enumerate([["edad", "defunciones"], *([age, 10] for age in range(6)), ["Total", 40]]):
            sheet.write_row(row, 0, values)
        sheet.write_blank("B3", None, book.add_format())
        sheet.write_formula("B5", "=1/0", None, "#DIV/0!")
    if kind != "xlsx":
        if not shutil.which("soffice"):
            pytest.skip("LibreOffice is not installed")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "a.xlsx"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    counts = read(tmp_path / f"a.{kind}")
    assert dict(zip(counts.frame["age"], counts.frame["value"], strict=True)) == {0: 10, 1: 0, 2: 10, 4: 10, 5: 10}
    assert any("“Datos” has error values" in note.en and "B5" in note.en for note in counts.notes)


def test_gzip_and_zip(tmp_path):
    assert cells(read(save(tmp_path / "a.gz", gzip.compress(as_csv(ROWS).encode())))) == TRUTH
    book = save_xlsx(tmp_path / "b.xlsx", hoja=ROWS).read_bytes()
    assert cells(read(zipped(tmp_path / "a.zip", leeme="Datos de prueba", libro=book))) == TRUTH


@pytest.mark.parametrize("kind", ["xlsx", "gz", "dbf"])
def test_a_file_cut_short(tmp_path, kind):
    whole = {
        "xlsx": save_xlsx(tmp_path / "b.xlsx", hoja=ROWS).read_bytes(),
        "gz": gzip.compress(as_csv(ROWS).encode()),
        "dbf": as_dbf([["EDAD", "POB"], *([age, 1000] for age in range(99))]),
    }[kind]
    with pytest.raises(InputError, match="damaged or incomplete"):
        read(save(tmp_path / f"a.{kind}", whole[: len(whole) * 2 // 3]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no table"), (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a kind of file"),
        (b"%PDF-1.4\n1 0 obj\n", "not a kind of file"),
        (b'edad,defunciones\n0,5\n1,"6\n2,7\n3,8\n', "row 3 has an unclosed quotation"),
        (b"edad,defunciones\n0,500\n1,1,234\n2,700\n3,800\n", "row 3 has more"),
        (b'<!DOCTYPE x [<!ENTITY a "b">]><XTbML>&a;</XTbML>', "damaged"),
    ],
)  # fmt: skip
def test_files_that_are_not_tables(tmp_path, content, message):
    with pytest.raises(InputError, match=f"a.csv: .*{message}"):
        read(save(tmp_path / "a.csv", content))


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "nada.csv", tmp_path):
        with pytest.raises(InputError, match="no such file"):
            read(path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "a.csv").open("wb") as stream:
        stream.truncate(limits.TABLE_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 200 MB"):
        read(tmp_path / "a.csv")


def test_what_unzips_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", limits.MEGABYTE)
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", limits.MEGABYTE)
    much = b"0,1\n" * 300_000
    book = zipped(tmp_path / "a.xlsx", **{"[Content_Types].xml": "", "xl/sharedStrings.xml": much})
    for path in (save(tmp_path / "a.gz", gzip.compress(much)), zipped(tmp_path / "a.zip", a=much), book):
        with pytest.raises(InputError, match="unzipped, the file is over the limit of 1 MB"):
            read(path)


def test_one_far_cell_is_refused_but_far_formatting_is_not(tmp_path):
    for name, value in (("format.xlsx", None), ("cell.xlsx", 1)):
        with xlsxwriter.Workbook(tmp_path / name) as book:
            sheet = book.add_worksheet()
            for at, row in enumerate(ROWS):
                sheet.write_row(at, 0, row)
            sheet.write(1_048_575, 16_383, value, book.add_format({"bold": True}))
    assert cells(read(tmp_path / "format.xlsx")) == TRUTH
    with pytest.raises(InputError, match="20,000,000 cells"):
        read(tmp_path / "cell.xlsx")


def test_ods_and_its_repeated_cells(tmp_path):
    def book(rows):
        table = "".join(f"<table:table-row {repeat}>{row}</table:table-row>" for repeat, row in rows)
        parts = {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
            "content.xml": f'<office:body><table:table table:name="censo">{table}</table:table></office:body>',
        }
        return zipped(tmp_path / "a.ods", **parts)

    cell = '<table:table-cell {} office:value-type="float" office:value="{}"/>'.format
    wide, tall = 'table:number-columns-repeated="16000"', 'table:number-rows-repeated="5000"'
    rows = [("", cell("", age) + cell("", 500)) for age in range(5)]
    assert read(book([*rows, (tall, f"<table:table-cell {wide}/>")])).frame["value"].sum() == 2500
    with pytest.raises(InputError, match="20,000,000 cells"):
        read(book([(tall, cell(wide, 1))]))


def test_too_many_cells(tmp_path):
    with pytest.raises(InputError, match="20,000,000 cells"):
        read_rows([[0] * 16_000, *[[0]] * 2000])
    with pytest.raises(InputError, match="20,000,000 cells"):
        read(save(tmp_path / "a.xls", "<table><tr><td colspan=9999999>1"))
