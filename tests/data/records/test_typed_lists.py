"""Lists of people as they are typed, against the facts that they were made from."""

import datetime
import random

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from tests.data.reading.cases import as_csv, save
from tests.support.shared import shared
from vitalicia import InputError, use_language
from vitalicia.data.records import cells, dates
from vitalicia.messages import Ambiguity
from vitalicia.valuation import read_policy_file, read_portfolio
from vitalicia.valuation.experience import actual_against_expected, experience_by_age, read_records
from vitalicia.valuation.experience.records import FORM as STUDY
from vitalicia.valuation.policies import FORM as POLICIES

TODAY = datetime.date(2025, 12, 31)
SPANISH = ["enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto", "septiembre", "octubre"]
SPANISH += ["noviembre", "diciembre"]


def number(date):
    return (date - datetime.date(1899, 12, 30)).days


def births(count=60, seed=0):
    pick = random.Random(seed)
    return [datetime.date(1935, 1, 1) + datetime.timedelta(pick.randrange(14_000)) for _ in range(count)]


def ages(born):
    return pytest.approx([(TODAY - date).days / 365.25 for date in born])


def said(result):
    return " ".join(note.en for note in result.notes)


@pytest.mark.parametrize(
    ("form", "role", "headers"),
    [
        (POLICIES, "birth_date", "FEC_NAC|FNacimiento|F. Nac.|FECHANAC|DTNASC|dateofbirth|Fch nacim (dd/mm/aaaa)"),
        (POLICIES, "spouse_birth_date", "FEC_NAC_CONY|F. nac. de la esposa|SpouseBirthDate"),
        (POLICIES, "monthly_amount", "Valor mesada|MTO_MENSUAL|Pensión al mes|MontoPensionMensual"),
        (POLICIES, "sex", "Sexo (H/M)|COD_SEXO|Sexo del titular"),
        (POLICIES, None, "LUGAR_NAC|AÑO_NAC|COD_TIPO_PENSION|Rige de la Pensión|EDAD_ALTA|Monto quincenal"),
        (STUDY, "death_date", "D.O.D.|FMuerte|FEC_FALL|fec_def|Date of death|FechaDeceso"),
        (STUDY, "entry_date", "FEntrada|FEC_ING|F_ALTA|IssueDate|Inicio de pensión"),
        (STUDY, "exit_date", "FRetiro|FSalida|FEC_BAJA|ExitDate"),
    ],
)  # fmt: skip
def test_headers_cut_short_or_run_together(form, role, headers):
    assert {header: form.role(header) for header in headers.split("|")} == dict.fromkeys(headers.split("|"), role)


WRITTEN = {
    "18 May 1963": lambda date: f"{date.day} {date:%b %Y}",
    "May 18, 1963": lambda date: f"{date:%B} {date.day}, {date.year}",
    "18 de mayo de 1963": lambda date: f"{date.day} de {SPANISH[date.month - 1]} de {date.year}",
    "18-may.-63": lambda date: f"{date.day}-{SPANISH[date.month - 1][:3]}.-{date:%y}",
    "18MAY1963": lambda date: f"{date:%d%b%Y}".upper(),
    "18/05/63": lambda date: f"{date:%d/%m/%y}",
    "5/18/1963 12:00:00 AM": lambda date: f"{date.month}/{date.day}/{date.year} 12:00:00 AM",
    "1963-05-18T00:00:00Z": lambda date: f"{date}T00:00:00Z",
    "19630518": lambda date: f"{date:%Y%m%d}",
    "19630518 as a number": lambda date: int(f"{date:%Y%m%d}"),
    "18051963, less its zero": lambda date: int(f"{date:%d%m%Y}"),
    "a serial": number,
    "a serial as text": lambda date: f"{number(date)}.0",
    "a timestamp": pd.Timestamp,
}


@pytest.mark.parametrize("style", WRITTEN)
def test_dates_however_they_are_written(tmp_path, style):
    column = [WRITTEN[style](date) for date in births()]
    assert read_portfolio({"FEC_NAC": column, "renta_anual": [1] * 60}, TODAY).policies.age == ages(births())
    path = save(tmp_path / "a.csv", as_csv([["FEC_NAC", "renta_anual"], *([cell, 1] for cell in column)], ";"))
    header, *rows = read_policy_file(path).rows()
    assert read_portfolio(zip(header, zip(*rows, strict=True), strict=True), TODAY).policies.age == ages(births())


def test_dates_that_a_foreign_spreadsheet_turned_round():
    column = [f"{d:%d/%m/%Y}" if d.day > 12 else datetime.date(d.year, d.day, d.month) for d in births()]
    portfolio = read_portfolio({"birth_date": column, "amount": [1] * 60}, TODAY)
    assert portfolio.policies.age == ages(births())
    assert "swapped day and month" in said(portfolio)


def test_two_digits_cannot_tell_a_child_from_a_centenarian():
    portfolio = read_portfolio({"birth_date": ["18/05/23", "18/05/30"], "amount": [1, 1]}, TODAY)
    assert (list(portfolio.rejected), portfolio.policies.age) == ([0], ages([datetime.date(1930, 5, 18)]))


@pytest.mark.parametrize("text", ["1 008 192,57", "1\u202f008\u202f192,57", "₡1.008.192,57", "1,008,192.57 MXN"])
def test_amounts_as_they_are_written(tmp_path, text):
    path = save(tmp_path / "a.csv", f'age,amount\n65,"{text}"\n70,12\n')
    assert read_policy_file(path).portfolio().policies.amount.tolist() == [1_008_192.57, 12]


@pytest.mark.parametrize("as_dates", [True, False])
def test_a_file_that_counts_from_1904(tmp_path, as_dates):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": True, "default_date_format": "d/m/yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(
            "A1", ["birth_date", *(d if as_dates else (d - datetime.date(1904, 1, 1)).days for d in births())]
        )
        sheet.write_column("B1", ["amount", *[1] * 60])
    assert read_policy_file(tmp_path / "a.xlsx").portfolio(TODAY).policies.age == ages(births())


def lives(never):
    """Everybody enters on 13 January 2020, and every tenth dies two years later."""
    rows = [[f"{d:%d/%m/%Y}", "13/01/2020", never if at % 10 else "13/01/2022"] for at, d in enumerate(births(200))]
    return pd.DataFrame(rows, columns=["FNac", "FAlta", "FMuerte"])


@pytest.mark.parametrize(
    "never", ["NA", "n/a", "NULL", "-", ".", "NaT", 0, "00/00/0000", "31/12/9999", "1900-01-01", "vivo"]
)
def test_a_date_that_has_not_come(never):
    found = read_records(lives(never), end="2024-01-12")
    assert (found.died.sum(), found.rejected) == (20, {})
    assert (found.exit_age - found.entry_age).sum() == pytest.approx(180 * 4 + 20 * 2, rel=1e-3)


def test_many_bad_rows_stop_the_study_and_make_one_note():
    with pytest.raises(Ambiguity, match=r"180 of 200 rows \(90%\).*“sigue”.*--insist"):
        read_records(lives("sigue"), end="2024-01-12")
    found = read_records(lives("sigue"), end="2024-01-12", insist=True)
    assert len(found.rejected) == 180
    assert [note.en[:22] for note in found.notes if "left out" in note.en] == ["180 rows left out (3, "]


def test_a_few_bad_rows_that_are_many_of_the_deaths_stop_it_too():
    frame = lives("NA")
    frame.loc[[0, 10, 20, 30, 40], "FMuerte"] = "enero 2022"
    with pytest.raises(Ambiguity, match="5 of 20 deaths"):
        read_records(frame, end="2024-01-12")


def test_a_retirement_is_not_taken_for_an_exit_in_silence(tmp_path):
    lives("NA").assign(FRetiro="13/01/2021").to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(Ambiguity, match="--map ignore=FRetiro"):
        read_records(tmp_path / "a.csv", end="2024-01-12")
    found = read_policy_file(tmp_path / "a.csv", form=STUDY, map={"ignore": "FRetiro"})
    assert read_records(found, end="2024-01-12").died.sum() == 20


def test_what_a_column_holds_settles_a_doubtful_header():
    frame = lives(None).rename(columns={"FMuerte": "Muerte"}).assign(Estado="Jalisco")
    assert read_records(frame, end="2024-01-12").died.sum() == 20


@pytest.mark.parametrize(("sex", "count", "deaths"), [("male", 277, 13), ("female", 236, 8)])
def test_the_lives_study(sex, count, deaths):
    path = shared("data/records/vidas.txt")
    found, given = read_records(path, sex=sex), pd.read_csv(path, sep="\t").query(f"Sexo == '{sex[0].upper()}'")
    days = (pd.to_datetime(given.FRetiro, dayfirst=True) - pd.to_datetime(given.FEntrada, dayfirst=True)).dt.days
    assert (len(given), len(found.died), found.died.sum(), found.rejected) == (count, (days > 0).sum(), deaths, {})
    experience = experience_by_age(found)
    assert experience.exposure.sum() == pytest.approx(days.sum() / 365.25, rel=1e-3)
    ratios, _ = actual_against_expected(experience, "EMSSAH-97")
    assert (ratios.context.source, ratios.context.sex, ratios.context.years[-1]) == (("vidas.txt",), sex, 2015)
    assert "FRetiro = exit_date" in said(ratios)


def test_the_pension_funds_list():
    path = shared("data/records/pensionados.xlsx")
    with pytest.raises(Ambiguity, match="“MONTO” the amount of a year or of a month") as asked:
        read_policy_file(path).portfolio(TODAY)
    assert (asked.value.option, asked.value.choices) == ("period", ("year", "month"))
    for told, times in [({"period": "año"}, 1), ({"period": "month"}, 12), ({"map": {"monthly_amount": "F"}}, 12)]:
        policies = read_policy_file(path, **told).portfolio(TODAY).policies
        assert (len(policies), policies.amount.sum() / times) == (41, pytest.approx(19_241_428, abs=1))
        assert set(policies.frequency) == {times}
        assert set(policies.sex) == {cells.MALE, cells.FEMALE}


def test_an_amount_under_our_own_headers_is_yearly_and_says_so():
    assert "“Monto” was read as the amount of a YEAR" in said(read_portfolio({"edad": [65], "Monto": [1]}))


def test_a_refusal_shows_the_headers_and_its_answers_work(tmp_path):
    path = save(tmp_path / "a.csv", "Nómina 2025\n\nQuién;Cumple;Lana\nAna;1960-04-30;10\nLuis;1950-01-13;20\n")
    told = {}
    for role, answer in [("birth_date", "Cumple"), ("amount", "Lana")]:
        with pytest.raises(Ambiguity, match=f"A = Quién, B = Cumple, C = Lana. Missing: {role}") as asked:
            read_policy_file(path, map=told)
        assert f"{role}={answer}" in asked.value.choices
        told[role] = answer
    assert read_policy_file(path, map=told).portfolio(TODAY).policies.amount.tolist() == [10, 20]
    for wrong, message in [({"amount": "Plata"}, "no column “Plata”.*C = Lana"), ({"weight": "C"}, "not a role")]:
        with pytest.raises(InputError, match=message):
            read_policy_file(path, map=told | wrong)
    with use_language("es"), pytest.raises(InputError, match="dos papeles"):
        read_policy_file(path, map=told | {"sexo": "C"})


@pytest.mark.parametrize("top", ["", "Cartera\n", "x;y;z\n"])
def test_letters_serve_with_or_without_a_header(tmp_path, top):
    found = read_policy_file(
        save(tmp_path / "a.csv", top + "H;65;1,5\nM;70;2\n"), map={"sex": "a", "age": "B", "amount": "C"}
    )
    assert (found.portfolio().policies.amount.tolist(), found.first_row) == ([1.5, 2], 1 + bool(top))


def test_a_mapped_column_beats_one_with_our_header(tmp_path):
    path = save(tmp_path / "a.csv", "age,amount,monthly_amount,neto\n65,12,1,7\n")
    assert read_policy_file(path, map={"amount": "neto"}).portfolio().policies.amount.tolist() == [7]


def test_each_question_has_an_answer(tmp_path):
    rows = "nacimiento,alta,baja,estatus,sexo\n"
    rows += "03/04/1950,01/02/2020,01/02/2021,F,0\n05/06/1950,01/02/2020,01/02/2022,C,1\n"
    path, told = save(tmp_path / "a.csv", rows), {"map": {"died": "estatus"}, "died": "F"}
    for option, answer in [("date_order", "mdy"), ("male", "0")]:
        with pytest.raises(Ambiguity) as asked:
            read_policy_file(path, form=STUDY, **told).check()
        assert (asked.value.option, answer in asked.value.choices) == (option, True)
        told[option] = answer
    man = read_records(read_policy_file(path, form=STUDY, **told), sex="male")
    assert (man.died.tolist(), man.entry_age) == ([True], pytest.approx([69 + 304 / 366]))


def test_nothing_but_a_date_is_read_as_one():
    pick = random.Random(1)
    texts = ["".join(pick.choices("0123456789/-. :Tmayo²٣", k=pick.randrange(14))) for _ in range(5000)]
    assert len(dates.day_numbers(texts)) == 5000
    wrong = ["31/02/1960", "1960", "65", "mayo 1960", "13/13/1960", "1960-05", "18 Foo 1963", True, "1e400"]
    assert np.isneginf(dates.day_numbers(wrong)).all()
