"""Verifying a report."""

import json
import shutil
from fnmatch import fnmatch
from functools import reduce
from operator import getitem

import pytest

from tests.support.command import vitalicia
from tests.support.fake_host import FakeHost
from vitalicia import InputError, reports
from vitalicia.actions import press
from vitalicia.messages import Text
from vitalicia.reports import audit, verify_report
from vitalicia.reports.audit import read_record
from vitalicia.reports.corrections import CORRECTIONS, EVERYTHING, PRICES, TABLE, Correction


@pytest.fixture
def moved(report, tmp_path):
    return shutil.copytree(report.folder, tmp_path / "another machine" / "año")


def change_record(folder, change):
    record = json.loads((folder / "audit.json").read_text(encoding="utf-8"))
    change(record)
    (folder / "audit.json").write_text(json.dumps(record))


def change_file(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def changes(folder):
    return "\n".join(map(str, verify_report(folder).changes))


def test_it_holds_after_a_move_with_other_last_digits_line_endings_and_versions(moved):
    def another_machine(record):
        record["software"]["numpy"] = "1.0"
        for table in record["tables"].values():
            for column in list(table.values())[1:]:
                column[:] = [cell * (1 + 1e-9) if isinstance(cell, float) else cell for cell in column]

    change_record(moved, another_machine)
    change_file(moved / "study" / "counts.csv", b"\n", b"\r\n")
    (moved / "signed.pdf").write_text("a file of the user's own")
    found = verify_report(moved)
    assert found.holds
    assert str(found.notes[0]) == "Input study/counts.csv: only its line endings have changed."
    assert "numpy 1.0 → " in str(found.notes[1])


def test_a_changed_input_is_named_with_the_figures_that_it_moves(moved):
    change_file(moved / "study" / "counts.csv", b"2019,female,70,", b"2019,female,70,1")
    said = changes(moved)
    assert "Input study/counts.csv: it has changed" in said
    assert "Figure e0_female" in said
    assert "own.csv" not in said


def test_a_changed_choice_is_named(moved):
    change_file(moved / "study" / "study.toml", b"amount = 1000", b"amount = 2000")
    said = changes(moved)
    assert "Parameter products.1.amount: 1000 was recorded, and it is now 2000" in said
    assert "Figure product_1_value" in said
    assert "e0_female" not in said


def test_a_changed_figure_or_hash_in_the_record_is_named(moved):
    def alter(record):
        record["tables"]["life_table_female"]["qx"][65] *= 1.00001
        record["inputs"]["study/counts.csv"]["sha256"] = "0" * 64

    change_record(moved, alter)
    named = [line.partition(":")[0] for line in changes(moved).splitlines()]
    assert named == ["Input study/counts.csv", "Figure life_table_female.qx.65"]


def test_changed_and_missing_files_are_named(moved):
    change_file(moved / "technical-note.pdf", b"%%EOF", b"%%EOF ")
    (moved / "study" / "tables" / "own.csv").unlink()
    said = changes(moved)
    assert "Report file technical-note.pdf: it has changed" in said
    assert "Input study/tables/own.csv: it is missing" in said


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda record: record.update(format=2), "Update Vitalicia"),
        (lambda record: record.update(tables={}), "damaged"),
        (lambda record: record.update(inputs=[]), "damaged"),
        (lambda record: record["outputs"].update({"../mine.txt": {"sha256": ""}}), "damaged"),
    ],
)
def test_a_record_that_cannot_be_used_is_refused(moved, change, message):
    change_record(moved, change)
    with pytest.raises(InputError, match=message):
        verify_report(moved)


def test_keys_added_to_the_study_since_do_not_count_as_changes(moved):
    def older(record):
        del record["parameters"]["repairs"], record["parameters"]["products"][0]["growth"]

    change_record(moved, older)
    assert verify_report(moved).holds


def test_every_correction_has_its_own_id_and_can_move_a_figure(report):
    record = read_record(report.folder)
    assert record["corrections"] == list(dict.fromkeys(one.id for one in CORRECTIONS))
    names = [*record["values"], *record["tables"]]
    for one in CORRECTIONS:
        assert one.refuses or any(map(one.can_move, names)), one.id
        assert one.what.es != one.what.en


def test_a_report_of_a_later_release_asks_for_an_update(moved):
    change_record(moved, lambda record: record["corrections"].append("tomorrows"))
    assert "corrections that this release lacks (tomorrows)" in str(verify_report(moved).notes[0])


@pytest.fixture
def correct(monkeypatch):
    """Lists a correction, and makes every table's figures and prices come out 0.1 % higher."""
    listed = len(CORRECTIONS)

    def higher(name, figure):
        return figure * 1.001 if type(figure) is float and any(fnmatch(name, one) for one in TABLE) else figure

    def compute(*arguments):
        results = reports.compute(*arguments)
        results.values.update({name: higher(name, value) for name, value in results.values.items()})
        for name, table in results.tables.items():
            table.update({header: [higher(name, cell) for cell in table[header]] for header in list(table)[1:]})
        return results

    def add(moves=TABLE, **options):
        CORRECTIONS.append(Correction("rounding", Text("Ya no redondea.", "It no longer rounds."), moves, **options))
        monkeypatch.setattr(audit, "compute", compute)

    yield add
    del CORRECTIONS[listed:]


def as_the_first_release(record):
    del record["corrections"], record["figures_sha256"]


@pytest.mark.parametrize("age", [lambda record: None, as_the_first_release])
def test_a_later_correction_is_named_with_the_old_and_new_figures(moved, correct, age):
    change_record(moved, age)
    correct()
    e0, run = read_record(moved)["values"]["e0_female"], vitalicia("verify", moved)
    assert run.status == 3
    assert "files are intact, but Vitalicia has been corrected since" in run.out
    assert "Correction rounding: It no longer rounds." in run.out
    assert f"Figure e0_female: {e0:.10g} was recorded, and it is now {e0 * 1.001:.10g}." in run.out


def test_the_button_tells_of_a_correction_and_it_is_no_failure(moved, correct):
    correct()
    host = FakeHost(files=[moved / "audit.json"])
    assert press("verify_report", host)
    assert (host.failures, "Correction rounding" in host.told[0]) == ([], True)
    assert not verify_report(moved).holds


def test_a_correction_that_moves_nothing_is_not_mentioned(moved, correct, monkeypatch):
    correct(refuses=True)
    monkeypatch.setattr(audit, "compute", reports.compute)
    assert verify_report(moved).holds


def test_a_correction_explains_only_its_own_figures(moved, correct):
    correct(PRICES)
    found = verify_report(moved)
    assert "NOT verify" in str(found.verdict)
    assert [str(lines[0]).split(":")[0] for lines in (found.changes, found.moved)] == [
        "Figure e0_female",
        "Figure product_1_factor",
    ]


@pytest.mark.parametrize("case", ["another study", "made with it", "a changed file"])
def test_a_correction_explains_nothing_in(moved, correct, case):
    correct(applies=lambda study: case != "another study")
    if case == "made with it":
        change_record(moved, lambda record: record["corrections"].append("rounding"))
    if case == "a changed file":
        change_file(moved / "technical-note.pdf", b"%%EOF", b"%%EOF ")
    found = verify_report(moved)
    assert (found.corrections, found.moved) == ((), ())
    assert "Figure e0_female" in " ".join(map(str, found.changes))


@pytest.mark.parametrize(
    ("place", "figure", "first_release"),
    [
        ("values.e0_female", 80.0, True),
        ("values.product_1_value", 1000.0, True),
        ("tables.life_table_female.qx.65", 0.5, True),
        ("tables.annuities_female.annuity.3", 12.3456789012, True),
        ("tables.risk.runoff_var.0", 1234.56789012, True),
        ("tables.forecast_female.e0.4", 81.5555, True),
        ("tables.comparison_female.ex_difference.7", 0.25, False),
    ],
)
def test_a_figure_edited_in_the_record_does_not_pass_as_a_correction(moved, correct, place, figure, first_release):
    def edit(record):
        *path, last = (int(key) if key.isdigit() else key for key in place.split("."))
        reduce(getitem, path, record)[last] = figure
        if first_release:
            as_the_first_release(record)

    correct(EVERYTHING)
    change_record(moved, edit)
    run = vitalicia("verify", moved)
    assert run.status == 1
    assert "The figures in audit.json are not those that were written with the report" in run.out


@pytest.mark.parametrize(("refuses", "status"), [(True, 3), (False, 1)])
def test_a_study_that_a_correction_now_refuses(moved, correct, monkeypatch, refuses, status):
    def refuse(*_):
        raise InputError("Acaba a los 60.", "It stops at 60.")

    correct(refuses=refuses)
    monkeypatch.setattr(audit, "compute", refuse)
    run = vitalicia("verify", moved)
    assert (run.status, "Correction rounding" in run.out) == (status, refuses)
    assert "It could not be computed again: It stops at 60." in run.out
