"""A package, so that helpers are found here and not in the `tests` that f90nml installs."""
