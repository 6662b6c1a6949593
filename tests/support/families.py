"""The regulators' tables and the worked cases of family pensions, read in place."""

from functools import cache

import pandas as pd

from tests.support.shared import shared, shared_csv

COUPLE = [("pensioner", "male", 65), ("spouse", "female", 62)]
EMSSA = ("EMSSAH-97", "EMSSAM-97")
# The worked case of a disability pension.
DISABLED = [
    ("pensioner", "male", 49),
    ("spouse", "female", 47),
    ("child", "female", 13),
    ("child", "male", 19),
    ("child", "male", 21),
]
_CMF = {
    "RV-M-2020": ("Vejez-Mujeres", 12),
    "RV-M-2014": ("Vejez-Mujeres", 8),
    "MI-M-2020": ("Invalidez-Mujeres", 8),
    "B-M-2020": ("Sobrevivencia-Mujeres", 8),
    "CB-H-2020": ("Vejez-Hombres", 12),
    "CB-H-2014": ("Vejez-Hombres", 8),
    "RV-H-2009": ("Vejez-Hombres", 4),
}


@cache
def cmf_range(name):
    """The cells that a user would select in the CMF's workbook, headers included."""
    sheet, column = _CMF[name]
    cells = pd.read_excel(shared("data/tables/cmf_tablas_chile.xlsx"), sheet, header=None, engine="calamine")
    cells = cells.iloc[1:, column:] if name.endswith("2020") else cells.iloc[2:, column : column + 3]
    rows = cells.astype(object).where(cells.notna(), None).values.tolist()
    return rows[: 1 + next(at for at, row in enumerate(rows) if row[0] == 110)]


def cmf_table(name):
    if name.endswith("2020"):
        return cmf_range(name)
    return [["age", "qx", "improvement", "base_year"], *([*row, int(name[-4:])] for row in cmf_range(name)[1:])]


def rows_of(frame):
    return [list(frame.columns), *frame.values.tolist()]


def worked_case():
    """Its figures by name, its men's, women's and disabled lives' tables, and its dropout."""
    figures = shared_csv("reference/pensions/mexico_invalidez.csv").set_index("quantity")["value"]
    light = shared_csv("data/tables/mx_emssa15_unconfirmed.csv")
    tables = [rows_of(light[["age", f"qx_{sex}_light"]].set_axis(["age", "qx"], axis=1)) for sex in ("male", "female")]
    tables.append(rows_of(shared_csv("data/tables/mx_emssi_imss_rcs_12.csv")))
    return figures, tables, rows_of(shared_csv("data/tables/mx_school_dropout_unconfirmed.csv"))


def worked_rules(figures):
    return {
        "based_on": "imss",
        "attendance_aid": figures["attendance_aid"],
        "increment": figures["increment"],
        "indexation": figures["udi_month"] / figures["udi_december"],
        "loading": figures["loading"],
    }
