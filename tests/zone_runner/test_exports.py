import pytest

import surrogates
import zone_runner


@pytest.mark.parametrize("package", [zone_runner, surrogates])
def test_every_public_name_can_be_imported(package):
    assert [name for name in package.__all__ if not callable(getattr(package, name))] == []
    assert not hasattr(package, "nothing")
