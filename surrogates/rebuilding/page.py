"""The generated table of the manual's catalogue page."""

import re

from surrogates.catalogue.entries import Catalogue
from surrogates.catalogue.outcomes import load_outcomes, ratio_text
from surrogates.rebuilding.experiments import AS_STUDIED

_TABLE = re.compile(r"(?<=<!-- table published -->\n).*?(?=<!-- end -->)", re.DOTALL)


def with_table(page: str, entries: Catalogue) -> str:
    """The page with its table made anew from the saved results."""
    lines = ["| Name | Published | Regenerated | Ratio |\n|---|---|---|---|\n"]
    for entry in entries.values():
        for name, surface in entry.published.items():
            ratio = ratio_text(load_outcomes(entry)[AS_STUDIED.name].comparisons[name])
            formulas = f"`{surface.formula}` | `{entry.regenerated[name].formula}`"
            lines.append(f"| `{entry.name}:{name}` | {formulas} | {ratio} |\n")
    return _TABLE.sub(lambda _: "".join(lines), page)
