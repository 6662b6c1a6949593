"""Family pensions against the formulas of Chile's Nota Técnica 9 and the shares in Mexico's law."""

import numpy as np
import pytest

from tests.outside.known import alive, table
from vitalicia import formulas as f


def test_family_annuity_follows_the_formulas_of_the_cnu():
    def a(chance, start=0, end=101):
        paid = chance * 1.03 ** -np.arange(102.0)
        return paid[start:end].sum() - 11 / 24 * (paid[start] - paid[end])

    dead, wife, son = 1 - alive(65), alive(58), alive(20)
    expected = [a(1 - dead), 0.5 * a(wife * dead) + 0.1 * a(wife * dead, 4), 0.15 * a(son * dead, 0, 4)]
    family = [["role", "sex", "age"], ["pensioner", "male", 65], ["spouse", "female", 58], ["child", "male", 20]]
    rows = f.FAMILY_ANNUITY(family, 0.03, "chile", table(), table(), output="members")
    assert [row[4] for row in rows[1:]] == pytest.approx(expected, rel=1e-10)


def test_family_rules_are_those_of_the_ley_del_seguro_social():
    rules = {key: value for key, value, _ in f.FAMILY_RULES("imss")}
    law = {"spouse": 0.9, "child": 0.2, "orphan": 0.3, "parent": 0.2, "cap": 1, "child_age": 25, "bonus": 1}
    law |= {"allowance_spouse": 0.15, "allowance_child": 0.1, "allowance_alone": 0.15}
    assert {key: rules[key] for key in law} == law
