"""The main job on the bundled counts of Mexico in 2010: the workbook, a study and its report."""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from pathlib import Path

from vitalicia.actions.report import REPORT_FOLDER
from vitalicia.actions.report_study import DATA_NAME, STUDY_NAME, write_example_study
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.files import unused_name
from vitalicia.messages import InputError, current_language
from vitalicia.tables.period import LifeTable, life_table_from_counts
from vitalicia.tables.single_ages import survival_table
from vitalicia.valuation.retirement import balance_needed, pension_factor


@dataclass(frozen=True, eq=False)
class Demo:
    """`tables` by method (`standard`, `vba`) and sex. `balances`, by method, buy a woman `income` from `age`."""

    workbook: Path
    study: Path
    data: Path
    note: Path
    tables: dict[tuple[str, str], LifeTable]
    age: int
    rate: float
    income: float
    balances: dict[str, float]


def run_demo(folder: Path) -> Demo:
    """Write the workbook, the study, its input and its report into `folder`, under names that are not yet taken."""
    from vitalicia.files.folders import writing_folder
    from vitalicia.reports import write_report
    from vitalicia.workbooks.template import template_path
    from vitalicia.workbooks.template.annuity import EXAMPLE_AGE, EXAMPLE_INCOME, EXAMPLE_RATE

    if folder.is_file():
        raise InputError(
            f"{folder} es un archivo. Indique una carpeta en --out.", f"{folder} is a file. Give a folder for --out."
        )
    tables, balances = {}, {}
    for method in ("standard", "vba"):
        for sex in ("male", "female", "total"):
            ages, deaths, population = mexico_2010(sex)
            tables[method, sex] = life_table_from_counts(deaths, population, ages, method, sex=sex)
        factor = pension_factor(survival_table(tables[method, "female"]), EXAMPLE_AGE, EXAMPLE_RATE)
        balances[method] = float(balance_needed(EXAMPLE_INCOME, factor))
    names = template_path(current_language()).name, STUDY_NAME, DATA_NAME, REPORT_FOLDER
    workbook, study, data, report = (unused_name(folder / str(name)) for name in names)
    terms = EXAMPLE_AGE, EXAMPLE_RATE, EXAMPLE_INCOME
    with writing_folder(folder) as scratch:
        shutil.copyfile(template_path(current_language()), scratch / workbook.name)
        write_example_study(scratch / study.name, scratch / data.name, *terms)
        note = report / write_report(scratch / study.name, scratch / report.name).pdf.name
    return Demo(workbook, study, data, note, tables, *terms, balances)
