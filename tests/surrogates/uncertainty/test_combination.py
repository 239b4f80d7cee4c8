import numpy as np
import pytest

from surrogates.uncertainty import combine_uncertainty
from zone_runner.errors import InputError


def test_combined_factor_has_the_moments_of_the_simulated_product():
    random = np.random.default_rng(1)
    product = random.normal(1.35, 0.11, 400_000) * np.exp(random.normal(0, 0.2, 400_000))
    factor = combine_uncertainty(0.2, "1997")
    assert (factor.mean, factor.sd) == pytest.approx((product.mean(), product.std()), rel=0.005)
    assert (factor.p05, factor.p95) == pytest.approx(np.quantile(product, [0.05, 0.95]), rel=0.005)


@pytest.mark.parametrize("none", [None, "none"])
def test_residual_alone_has_median_one_and_says_what_it_lacks(none):
    factor = combine_uncertainty(0.05, none)
    assert factor.quantile(0.5) == pytest.approx(1)
    assert "real fires" in factor.leaves_out[0]


@pytest.mark.parametrize(("text", "cause"), [("1998", "1997"), ("normal(0, 0.1)", "mean must be above zero")])
def test_bad_model_error_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        combine_uncertainty(0.05, text)
