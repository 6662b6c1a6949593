"""Import shows what it understood, and the user corrects it from lists."""

import os
import tomllib
from unittest import mock

from tests.data.reading.cases import AGES, SHORT, as_csv, by_sex, deaths, people, save
from tests.support.fake_host import FakeHost
from vitalicia.actions import press
from vitalicia.actions.host import Cancelled
from vitalicia.actions.report_study import study_on
from vitalicia.workbooks.headings import QUANTITIES

DIED, LIVING = (sum(map(count, AGES)) for count in (deaths, people))


class Picking(FakeHost):
    """Each answer is how its choice starts."""

    def choose(self, question, choices):
        self.questions.append((question, list(choices)))
        assert not any("--" in text for text in (question, *choices))
        if not self.answers:
            raise Cancelled
        wanted = self.answers.pop(0)
        return next(at for at, choice in enumerate(choices) if choice.startswith(wanted))


def imported(tmp_path, rows, answers, language="es", **more):
    host = Picking(files=[save(tmp_path / "a.csv", as_csv(rows))], answers=answers, **more)
    with mock.patch.dict(os.environ, VITALICIA_LANG=language):
        press("import_data", host)
    assert not host.answers
    return host


def sums(host):
    found = {}
    for row in host.rows[host.drawn[-1].name]:
        if quantity := QUANTITIES.find(row[5]):
            found[quantity] = found.get(quantity, 0) + row[6]
    return found


def table(*header):
    return [["Datos 2020"], header, *([SHORT[at], deaths(at), people(at)] for at in AGES)]


def test_a_file_that_says_what_it_holds_is_shown_only_when_imported_again(tmp_path):
    host = imported(tmp_path, table("Edad", "Defunciones", "Población"), [])
    assert (sums(host), host.questions) == ({"deaths": DIED, "population": LIVING}, [])
    assert "A = Edad; B = Defunciones; C = Población" in str(host.rows)
    host.answers = ["C:", "No se lee", "Importar"]
    with mock.patch.dict(os.environ, VITALICIA_LANG="es"):
        press("import_data", host)
    assert sums(host) == {"deaths": DIED}


def test_an_unread_column_is_given_its_role_and_the_study_says_so(tmp_path):
    host = imported(tmp_path, table("Edad", "Defunciones", "Afiliados"), ["C:", "Población", "Importar"])
    (before, columns), _, (after, _) = host.questions
    assert f"{DIED:,}" in before and f"{LIVING:,}" not in before and f"{LIVING:,}" in after
    assert columns[3].startswith("C: Afiliados") and columns[3].endswith("No se lee")
    assert sums(host) == {"deaths": DIED, "population": LIVING}
    (folder := tmp_path / "study").mkdir()
    study = tomllib.loads(study_on(host).write(folder).read_text(encoding="utf-8"))
    assert "C Afiliados = Población" in study["inputs"][0]["remarks"][-1]


def test_an_impossible_reading_is_corrected_or_insisted_on(tmp_path):
    swapped = table("Age", "Population", "Deaths")
    host = imported(tmp_path, swapped, ["B:", "Deaths", "C:", "Population", "Import"], "en")
    assert "swapped" in host.questions[0][0]
    assert sums(host) == {"deaths": DIED, "population": LIVING}
    assert sums(imported(tmp_path, swapped, ["Import anyway"], "en")) == {"deaths": LIVING, "population": DIED}


def test_a_refusal_leads_to_the_range(tmp_path):
    rows = [*table("Edad", "Defunciones", "Población"), ["otros", 1, 2]]
    host = imported(tmp_path, rows, ["Indicar dónde", "Importar"], typed={"Celdas": "A2:C21"})
    assert sums(host) == {"deaths": DIED, "population": LIVING}
    refused = imported(tmp_path, rows, [])
    assert not refused.drawn and "«otros»" in refused.failures[0]


def test_a_header_that_is_a_letter_is_not_taken_for_one(tmp_path):
    rows = table("Edad", "C", "B")
    host = imported(tmp_path, rows, ["B:", "Defunciones", "C:", "Población", "Importar"])
    assert sums(host) == {"deaths": DIED, "population": LIVING}


def test_a_correction_is_for_its_own_table(tmp_path):
    header = ["Edad", "Total", "Hombres", "Mujeres"]
    rows = [
        ["Defunciones 2020"],
        [*header, "Otra"],
        *([*row, 3.5] for row in by_sex()),
        [],
        ["Población 2020"],
        header,
        *by_sex(people),
    ]
    host = imported(tmp_path, rows, ["E:", "No se lee", "Importar"])
    assert set(sums(host)) == {"deaths"}
