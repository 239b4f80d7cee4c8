"""An engine's model error: the ratio of the real time to the computed one."""

from dataclasses import dataclass

from surrogates.distributions import Distribution, normal, parse_distribution
from zone_runner.errors import InputError, suggest


@dataclass(frozen=True)
class ModelError:
    """The factor, the words that describe it, and what it is known not to cover."""

    factor: Distribution
    description: str
    leaves_out: tuple[str, ...] = ()


NAMED_MODEL_ERRORS: dict[str, ModelError | None] = {
    "none": None,
    # Kristjansson (1997), report 5006, appendix A.
    "1997": ModelError(
        normal(1.35, 0.11),
        "the 1997 model error normal(1.35, 0.11)",
        ("any check of that factor, made for an early CFAST, against this engine",),
    ),
}


def resolve_model_error(choice: str | Distribution | ModelError | None) -> ModelError | None:
    """The model error that a name, a distribution or its text stands for. None means that there is none."""
    if choice is None or isinstance(choice, ModelError):
        return choice
    if isinstance(choice, Distribution):
        return _given(choice)
    text = str(choice).strip()
    if text.lower() in NAMED_MODEL_ERRORS:
        return NAMED_MODEL_ERRORS[text.lower()]
    if "(" in text:
        return _given(parse_distribution(text))
    raise InputError(
        f'The model error "{text}" is unknown. {suggest(text, NAMED_MODEL_ERRORS)} '
        "A distribution such as lognormal(1.1, 0.3) also serves."
    )


def _given(factor: Distribution) -> ModelError:
    if factor.mean <= 0:
        raise InputError(f"The model error {factor} multiplies the formula, so its mean must be above zero.")
    return ModelError(factor, f"the model error {factor}")
