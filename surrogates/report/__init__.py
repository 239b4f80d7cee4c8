"""The report of a study: one page that works offline and prints well."""

from surrogates.report.writing import REPORT_FILE, report_study, with_report

__all__ = ["REPORT_FILE", "report_study", "with_report"]
