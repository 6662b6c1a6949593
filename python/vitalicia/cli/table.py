"""`vitalicia table`, `smooth`, `compare` and `states`."""

from __future__ import annotations

import math

from vitalicia.actions.all_states import region_sheets, region_tables
from vitalicia.actions.compare import comparison_sheets
from vitalicia.actions.life_table import life_table_sheets
from vitalicia.actions.quality import quality_sheets
from vitalicia.actions.smooth import smooth_sheets, usual_last_age
from vitalicia.actions.table_files import is_csv, write_filled_workbook, write_rows
from vitalicia.cli.app import command, progress_bar
from vitalicia.cli.flags import COUNT_FILES, COUNTS, OUT, WORKERS, Given
from vitalicia.cli.inputs import catalogue_of, output, region_of, study_of, workers_of, write
from vitalicia.data.catalogue import Region
from vitalicia.graduation.comparison import METHODS_AND_LAWS, compare_graduations
from vitalicia.messages import Text, announce, listing, refusal
from vitalicia.messages.words import fold
from vitalicia.study.basis import Basis, build_basis, counts_of
from vitalicia.study.choices import Graduating
from vitalicia.study.typed import span
from vitalicia.tables.ending import counted_ages
from vitalicia.tables.period import LifeTable

_FITTING, _CLOSING = "order smoothing", "closure close_from close_to"


def _basis(given: Given, region: Region, words: str, **defaults: object) -> Basis:
    basis = build_basis(region, study_of(given, words, **defaults))
    if not basis.counts:
        given.leave("crude mid_year interpolation")
    if basis.closure and basis.closure.method == "open_group":
        given.leave("close_from")
    announce(basis.table.notes)
    given.report(basis.table.context, **_expectancies(basis.table), table=basis.table.columns())
    return basis


def _expectancies(table: LifeTable) -> dict[str, float]:
    """At the first age and at 65. A table that stops young has none."""
    rows = {f"e{age}": row for row, age in enumerate(table.ages.start.tolist()) if row == 0 or age == 65}
    return {name: float(table.ex[row]) for name, row in rows.items() if math.isfinite(table.ex[row])}


def _headline(table: LifeTable, *more: str) -> Text:
    figures = [*(f"{name} = {value:.2f}" for name, value in _expectancies(table).items()), *more]
    return table.context.caption + (": " + ", ".join(figures) if figures else "")


@command(COUNT_FILES, f"{OUT} region crude method graduation {_FITTING} {_CLOSING} {COUNTS}")
def table(given: Given) -> None:
    if fold(given["region"] or "") in ("all", "todos", "todas"):
        states(given)
        return
    out, region = output(given), region_of(given)
    basis = _basis(given, region, f"crude method graduation {_FITTING} {_CLOSING}")
    study, is_plain = basis.study, basis.study.graduation in (Graduating(), Graduating("none")) and not basis.closure
    if "crude" in given:
        given.leave("graduation")
    if out and not is_csv(out) and not is_plain:
        raise refusal("cli.workbook_of_smooth")
    print(_headline(basis.table))
    if out is None or is_csv(out) or not basis.counts:
        write(given, lambda: life_table_sheets(basis), basis.table.columns)
        return
    sheets = life_table_sheets(basis) + quality_sheets(region, study, basis.counts)
    sheets[0].name = str(Text("Resultado", "Result"))
    every_sex, source = [counts_of(region, study, one) for one in region.sexes], listing(region.context.source)
    write_filled_workbook(out, sheets, every_sex, source, basis.sex, study.life_table.method, given["overwrite"])
    given.wrote(out)


@command(COUNT_FILES, f"{OUT} region graduation:--method {_FITTING} {_CLOSING} {COUNTS}")
def smooth(given: Given) -> None:
    output(given)
    study, region = study_of(given), region_of(given)
    closing = {"closure": "kannisto" if "close_from" in given else "open_group"}
    last_age = usual_last_age(counts_of(region, study))
    METHODS_AND_LAWS(given["graduation"] or "auto")
    basis = _basis(given, region, f"graduation {_FITTING} {_CLOSING}", close_to=last_age, **closing)
    assert basis.graduation and basis.tests
    announce(basis.tests.notes)
    given.report(fit=basis.graduation.summary(), tests=basis.tests.columns())
    print(_headline(basis.table, f"edf = {basis.graduation.edf:.1f}"))
    for test in basis.tests.tests:
        print(f"{test.name}: {test.verdict}")
    write(given, lambda: smooth_sheets(basis), basis.table.columns)


@command(COUNT_FILES, f"{OUT} region methods ages from_age to_age {COUNTS}")
def compare(given: Given) -> None:
    output(given)
    names = given["methods"].split(",") if "methods" in given else []
    first, last = span(given["ages"], "ages") if "ages" in given else (given["from_age"], given["to_age"])
    study = study_of(given)
    counts = counts_of(region_of(given), study)
    ages, ending = counted_ages(counts.deaths, counts.population, counts.ages)
    comparison = compare_graduations(counts.deaths, counts.population, ages, names, first, last)
    announce((*counts.notes, *ending, *comparison.notes))
    given.report(counts.context, **comparison.columns())
    print(counts.caption + Text(", del mejor al peor (qaic):", ", best first (qaic):"))
    for name in comparison.ranking:
        print(f"{name}: {comparison.scores[name]:,.1f}")
    write(
        given,
        lambda: comparison_sheets(counts, names, first, last, mid_year=study.repairs.mid_year),
        comparison.columns,
    )


@command(COUNT_FILES, f"{OUT} crude method {COUNTS} {WORKERS}")
def states(given: Given) -> None:
    output(given)
    out, study, workers = given["out"], study_of(given, "crude method"), workers_of(given)
    with progress_bar() as progress:
        progress(0, given["deaths"].name)
        catalogue, share = catalogue_of(given), 1 if is_csv(out) else 0.4
        tables = region_tables(catalogue, study, lambda done, what: progress(done * share, what), workers)
        if is_csv(out):
            write_rows(out, tables.rows(), given["overwrite"])
        else:
            sheets = region_sheets(tables, lambda done, what: progress(share * (1 + done), what))
            progress(2 * share, out.name)
            made, source = [counts for counts, _ in tables.made], listing(catalogue.counts.context.source)
            sex = (study.data.sexes or ["total"])[0]
            write_filled_workbook(out, sheets, made, source, sex, tables.method, given["overwrite"])
    announce([*tables.listed_notes(), *(Text("Sin tabla. ", "No table. ") + reason for reason in tables.failed)])
    rows = [{"region": counts.region, "sex": counts.sex, **_expectancies(one)} for counts, one in tables.made]
    given.report(catalogue.counts.context, tables=rows)
    print(Text(f"{len(rows)} tablas", f"{len(rows)} tables"))
    given.wrote(out)
