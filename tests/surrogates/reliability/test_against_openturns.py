import numpy as np
import pytest
from scipy import stats

from surrogates.reliability import LimitState, form, sorm

ot = pytest.importorskip("openturns")
models = pytest.importorskip("benchmarks.openturns_models")

pytestmark = pytest.mark.filterwarnings("ignore:The limit state has a second design point")


def random_problem(seed, correlated=False):
    """A product of three variables against a sum of five, with the eight families in a random order."""
    random = np.random.default_rng(seed)
    texts = [f"{name}(1, {random.uniform(0.05, 0.3)})" for name in ("lognormal", "gumbel", "gamma", "weibull")]
    texts += ["normal(1, 0.1)", "exponential(1)", "uniform(0.5, 1.5)", f"triangular(0.3, {random.uniform(0.3, 2)}, 2)"]
    expression = f"{random.uniform(2, 14)}*a*b^0.5*c^0.3 - d - e*f - 0.5*g - h"
    variables = dict(zip("abcdefgh", map(str, random.permutation(texts)), strict=True))
    pairs = {tuple(pair): random.uniform(-0.4, 0.5) for pair in ("ad", "de", "bh", "fg")} if correlated else None
    return LimitState(expression, variables, correlation=pairs)


def theirs(method, limit_state):
    factor = limit_state.factor
    matrix = None if factor is None else np.round(factor @ factor.T, 14)
    joint = models.joint_of(limit_state.random, matrix)
    function = ot.SymbolicFunction(list(limit_state.random), [limit_state.expression.text])
    return models.approximate(method, models.failure_event(function, joint), joint.getMean())


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_form_agrees(seed, correlated):
    limit_state = random_problem(seed, correlated)
    ours, result = form(limit_state, check=False), theirs(ot.FORM, limit_state)
    assert ours.beta == pytest.approx(result.getGeneralisedReliabilityIndex(), abs=1e-4)
    assert list(ours.design_point.values()) == pytest.approx(list(result.getPhysicalSpaceDesignPoint()), rel=5e-3)
    if not correlated:
        shares = np.square(result.getStandardSpaceDesignPoint()) / ours.beta**2
        assert list(ours.importance.values()) == pytest.approx(shares, abs=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_their_samples_of_our_copula_have_the_correlation_asked_for(seed):
    limit_state = random_problem(seed, correlated=True)
    ot.RandomGenerator.SetSeed(seed)
    joint = models.joint_of(limit_state.random, np.round(limit_state.factor @ limit_state.factor.T, 14))
    found = np.corrcoef(np.array(ot.LowDiscrepancyExperiment(ot.SobolSequence(), joint, 2**15).generate()).T)
    for (first, second), value in limit_state.correlation.items():
        assert found["abcdefgh".index(first), "abcdefgh".index(second)] == pytest.approx(value, abs=0.003)


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_each_sorm_formula_agrees(seed, correlated):
    limit_state = random_problem(seed, correlated)
    ours, result = sorm(limit_state, check=False), theirs(ot.SORM, limit_state)
    for name, beta in ours.approximations.items():
        pf = getattr(result, f"getEventProbability{name.title()}")()
        assert beta == pytest.approx(stats.norm.isf(pf), abs=2e-3)
    assert ours.converged


@pytest.mark.parametrize("seed", range(20))
def test_sensitivities_agree(seed):
    limit_state = random_problem(seed)
    ours, result = form(limit_state, check=False), theirs(ot.FORM, limit_state)
    rows = zip(limit_state.random.items(), result.getHasoferReliabilityIndexSensitivity(), strict=False)
    for (name, variable), by_parameter in rows:
        # Theirs are by each family's native parameters.
        step = 1e-5 * variable.sd
        for found, move in zip(ours.sensitivity[name], [(step, 0), (0, step)], strict=True):
            if variable.family == "exponential" and move[1]:
                assert np.isnan(found)
                continue
            change = models.marginal(variable.moved(*move)).getParameter() - models.marginal(variable).getParameter()
            expected = np.dot(by_parameter, change) / step
            assert found * variable.sd == pytest.approx(expected * variable.sd, rel=5e-3, abs=1e-3)


def test_truncated_variables_agree():
    variables = {"a": "truncated(normal(3, 1), 0.5, 4)", "b": "truncated(gumbel(0.5, 0.3), 0, 2)"}
    limit_state = LimitState("a - b", variables)
    expected = theirs(ot.FORM, limit_state).getGeneralisedReliabilityIndex()
    assert form(limit_state, check=False).beta == pytest.approx(expected, abs=1e-4)
