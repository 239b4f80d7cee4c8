"""Running a study's analyses on its surfaces. One that fails leaves the others standing."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from surrogates.study.loading import Study
from surrogates.study.results import StudyResult
from surrogates.study.safety import safety_index
from surrogates.surfaces import Surface
from zone_runner.errors import InputError
from zone_runner.sweeps import save_table


def with_findings(
    result: StudyResult, study: Study, surfaces: Mapping[str, Surface], out: str | Path | None
) -> StudyResult:
    """`result` with all that the study asks of `surfaces`, and the tables saved in the folder `out`."""
    refusals = []
    if study.reliability is not None:
        try:
            result = replace(result, reliability=safety_index(study, study.reliability, surfaces))
        except InputError as error:
            refusals.append(f"There is no safety index: {error}")
    missing = [name for name in study.fitting if name not in surfaces]
    for key, analysis in study.analyses.items():
        try:
            result = replace(result, findings={**result.findings, key: analysis.run(surfaces)})
        except InputError as error:
            cause = f"The runs did not give {', '.join(missing)}. " if missing else ""
            refusals.append(f"[{key}] has no result. {cause}{error}")
    if refusals and result.runs is None and result.reliability is None and not result.findings:
        raise InputError(f"{study.path}: {' '.join(refusals)}")  # There is nothing to lose, and the input is at fault.
    result = replace(result, problems=(*result.problems, *refusals))
    return result if out is None else _saved(result, Path(out))


def _saved(result: StudyResult, out: Path) -> StudyResult:
    for stem, table in result.tables().items():
        path = out / f"{stem}.csv"
        try:
            save_table(table, path)
            result = replace(result, files=(*result.files, path))
        except InputError as error:
            result = replace(result, problems=(*result.problems, str(error)))
    return result
