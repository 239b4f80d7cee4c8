"""Writing styled rows down a worksheet, in which only a `Live` text is ever a formula."""

import math
from typing import Any

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from surrogates.exports.text import one_line

WIDTHS = {"A": 24, "B": 15, "C": 11, "D": 12, "E": 12, "F": 18}
LINE_HEIGHT = 13.5  # points
_INK, _GREY, _BLUE, _RED = "1F2933", "616E7C", "1F4E79", "B3261E"
_RULE = Side(style="thin", color="CBD2D9")
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"font": Font(name="Calibri", size=16, bold=True, color=_BLUE)},
    "note": {"font": Font(name="Calibri", size=10, color=_GREY)},
    "header": {"font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"), "fill": PatternFill("solid", _BLUE)},
    "input": {"fill": PatternFill("solid", "FFF8DC"), "border": Border(_RULE, _RULE, _RULE, _RULE)},
    "result": {"font": Font(name="Calibri", size=14, bold=True, color=_INK)},
}


class Live(str):
    """A formula of our own making, without its leading =."""


class Sheet:
    """A worksheet that is filled from the top. `row` is the number of the next row."""

    def __init__(self, worksheet: Any) -> None:
        self.cells, self.row = worksheet, 1
        worksheet.sheet_view.showGridLines = False
        worksheet.sheet_properties.pageSetUpPr.fitToPage = True
        worksheet.page_setup.fitToHeight = 0
        for column, width in WIDTHS.items():
            worksheet.column_dimensions[column].width = width

    def add(self, *values: Any, style: str = "plain", **by_column: str) -> int:
        """Write a row, and give its number. A keyword such as B="input" gives one column its own style."""
        for column, value in zip(WIDTHS, values, strict=False):
            cell = self.cells[f"{column}{self.row}"]
            _put(cell, value)
            cell.font = Font(name="Calibri", size=11, color=_INK)
            cell.alignment = Alignment(horizontal="right" if column in "BDE" else "left", vertical="center", indent=1)
            for key, setting in _STYLES[by_column.get(column, style)].items():
                setattr(cell, key, setting)
        self.cells.row_dimensions[self.row].height = 24 if style in ("title", "result") else 18
        self.row += 1
        return self.row - 1

    def header(self, *titles: str) -> None:
        self.row += 1
        self.add(*titles, *[None] * (len(WIDTHS) - len(titles)), style="header")

    def paragraph(self, text: str, style: str = "note") -> int:
        """Text across all columns. A spreadsheet does not fit the height of merged cells, so that is estimated."""
        row = self.add(text, style=style)
        self.cells.merge_cells(f"A{row}:F{row}")
        self.cells[f"A{row}"].alignment = Alignment(horizontal="left", vertical="center", wrap_text=True, indent=1)
        scale = self.cells[f"A{row}"].font.size / 10
        lines = 1 if isinstance(text, Live) else math.ceil(len(text) * scale / sum(WIDTHS.values()))
        self.cells.row_dimensions[row].height = min(LINE_HEIGHT * scale * max(lines, 1) + 3, 409)
        return row

    def redden(self, cells: str, condition: str) -> None:
        rule = FormulaRule(formula=[condition], font=Font(bold=True, color=_RED), fill=PatternFill(bgColor="FDE7E5"))
        self.cells.conditional_formatting.add(cells, rule)


def _put(cell: Any, value: Any) -> None:
    if isinstance(value, Live):
        cell.value = f"={value}"
    elif isinstance(value, str):
        cell.value = one_line(value)
        cell.data_type = "s"
        cell.quotePrefix = cell.value.startswith(("=", "+", "-", "@"))  # It stays text when it is edited, too.
    else:
        cell.value = value
