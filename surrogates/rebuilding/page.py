"""The generated tables of the manual's catalogue page, each between `<!-- table NAME -->` and `<!-- end -->`."""

import re
from collections.abc import Sequence

from surrogates.catalogue.entries import Catalogue, Entry
from surrogates.rebuilding.experiments import Comparison, load_outcomes
from surrogates.surfaces import Surface

_TABLE = re.compile(r"(<!-- table ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)
NOT_STATED = "not stated"


def with_tables(page: str, entries: Catalogue) -> str:
    """The page with its tables made anew from the saved results. NAME is `published`, `regenerated` or an entry."""

    def filled(marks: re.Match[str]) -> str:
        overview = {"published": _published, "regenerated": _regenerated}.get(marks[2])
        return f"{marks[1]}{overview(entries) if overview else _experiments(entries[marks[2]])}{marks[3]}"

    return _TABLE.sub(filled, page)


def _published(entries: Catalogue) -> str:
    rows = [["Name", "Formula", "Range", "Model uncertainty", "Equation"]]
    for entry in entries.values():
        for surface in entry.published.values():
            factor = surface.model_uncertainty
            uncertainty = f"{factor.distribution}({factor.mean:g}, {factor.sd:g})" if factor else NOT_STATED
            equation = str(surface.provenance.source).rpartition("Lund ")[2].replace("equation ", "")
            rows.append([*_heading(entry, surface), uncertainty, equation])
    return _markdown(rows)


def _regenerated(entries: Catalogue) -> str:
    rows = [["Name", "Formula", "Range", "Runs fitted", "Residual", "Typical error", "Worst unsafe error"]]
    for entry in entries.values():
        for surface in entry.regenerated.values():
            if (fit := surface.fit) and (test := surface.validation):
                runs = f"{fit.points} of {fit.points + sum(fit.left_out.values())}"
                errors = (fit.residual_sd, test.typical_error, test.worst_unsafe_error)
                rows.append([*_heading(entry, surface), runs, *(f"{error:.1%}" for error in errors)])
    return _markdown(rows)


def _heading(entry: Entry, surface: Surface) -> list[str]:
    ranges = ", ".join(f"{name} {low:.4g}–{high:.4g}" for name, (low, high) in surface.ranges.items())
    return [f"`{entry.name}:{surface.name}`", f"`{surface.formula}`", ranges or NOT_STATED]


def _experiments(entry: Entry) -> str:
    rows = [[f"`{entry.name}`", *(cell for name in entry.published for cell in (name, "Ratio"))]]
    rows.append(["Published", *(cell for each in entry.published.values() for cell in (f"`{each.formula}`", "1"))])
    for name, outcome in load_outcomes(entry).items():
        rows.append([name, *(cell for each in outcome.comparisons.values() for cell in _cells(each))])
    return _markdown(rows)


def _cells(comparison: Comparison) -> tuple[str, str]:
    ratio = f"{comparison.typical:.2f} ({comparison.lowest:.2f}–{comparison.highest:.2f})"
    reached = f", {comparison.reached} of {comparison.runs} reached" if comparison.reached < comparison.runs else ""
    return f"`{comparison.formula}`", ratio + reached


def _markdown(rows: Sequence[Sequence[str]]) -> str:
    heading, *body = (f"| {' | '.join(row)} |\n" for row in rows)
    return "".join([heading, "|---" * len(rows[0]) + "|\n", *body])
