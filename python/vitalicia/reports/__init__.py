"""Technical notes that can be signed and checked: a study file in, a folder with its audit record out."""

from vitalicia.reports.audit import Verification, verify_report
from vitalicia.reports.exchange import export_table
from vitalicia.reports.report import Report, write_report
from vitalicia.study.choices import Study, read_study
from vitalicia.study.results import Results, compute

__all__ = [
    "Report",
    "Results",
    "Study",
    "Verification",
    "compute",
    "export_table",
    "read_study",
    "verify_report",
    "write_report",
]
