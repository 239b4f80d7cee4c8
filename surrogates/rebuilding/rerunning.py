"""Running an entry's study and experiments again, and saving what they give."""

from surrogates.catalogue.entries import REGENERATED, Entry
from surrogates.rebuilding.experiments import AS_STUDIED, experiments_of, load_outcomes, outcome_of, save_outcomes


def rebuild(entry: Entry, rerun_cfast: bool = False) -> None:
    """Nothing is written until every run is done. CFAST is slow, so its outcomes stand until their study changes."""
    result = AS_STUDIED.run(entry)
    saved, outcomes = load_outcomes(entry), {}
    for experiment in experiments_of(entry):
        earlier = saved.get(experiment.name)
        stands = experiment.engine == "cfast" and not rerun_cfast
        if stands and earlier and earlier.fingerprint == experiment.fingerprint(entry):
            outcomes[experiment.name] = earlier
        else:
            fresh = result if experiment == AS_STUDIED else experiment.run(entry)
            outcomes[experiment.name] = outcome_of(entry, experiment, fresh)
    folder = entry.folder / REGENERATED
    for name, surface in result.surfaces.items():
        surface.save(folder / f"{name}.json")
    for path in folder.glob("*.json"):
        if path.stem not in result.surfaces:
            path.unlink()
    save_outcomes(entry, outcomes)
