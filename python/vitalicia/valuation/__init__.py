"""Annuities, insurances, pensions, portfolios and longevity risk."""

from vitalicia.valuation.annuities import annuity, joint_annuity
from vitalicia.valuation.family.pension import FamilyPension, family_pension
from vitalicia.valuation.family.portfolio import Families, FamiliesValue, read_families, value_families
from vitalicia.valuation.family.rules import FamilyRules, family_rules
from vitalicia.valuation.insurances import insurance, joint_insurance
from vitalicia.valuation.interest import YieldCurve, yield_curve
from vitalicia.valuation.plan import PensionPlan, pension_plan
from vitalicia.valuation.policies import Portfolio, read_portfolio
from vitalicia.valuation.policy_file import PolicyFile, read_policy_file
from vitalicia.valuation.portfolio import PortfolioValue, value_portfolio
from vitalicia.valuation.premiums import Commutation, Contract, commutation, contract
from vitalicia.valuation.retirement import pension_factor, saving_needed
from vitalicia.valuation.risk import PortfolioRisk, simulate_portfolio
from vitalicia.valuation.static_table import StaticCost, static_cost

__all__ = [
    "Commutation",
    "Contract",
    "Families",
    "FamiliesValue",
    "FamilyPension",
    "FamilyRules",
    "PensionPlan",
    "PolicyFile",
    "Portfolio",
    "PortfolioRisk",
    "PortfolioValue",
    "StaticCost",
    "YieldCurve",
    "annuity",
    "commutation",
    "contract",
    "family_pension",
    "family_rules",
    "insurance",
    "joint_annuity",
    "joint_insurance",
    "pension_factor",
    "pension_plan",
    "read_families",
    "read_policy_file",
    "read_portfolio",
    "saving_needed",
    "simulate_portfolio",
    "static_cost",
    "value_families",
    "value_portfolio",
    "yield_curve",
]
