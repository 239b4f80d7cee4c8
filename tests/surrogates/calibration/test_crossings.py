import numpy as np

from surrogates.calibration.crossings import levels_off, measured_crossing, predicted_crossing

TIMES = np.array([10.0, 20, 30])


def test_a_measured_crossing_lies_between_two_samples():
    assert measured_crossing(TIMES, np.array([-3, -1, 3])) == (30, True, 10)
    assert measured_crossing(TIMES[1:], np.array([1, 3])) == (20, True, 20)
    assert measured_crossing(TIMES, np.array([-3, -2, -1])) == (30, False, 0)


def test_a_predicted_crossing_is_interpolated():
    assert predicted_crossing(TIMES, np.array([-3, -1, 3])).time == 22.5


def test_a_swinging_layer_levels_off_and_a_sinking_one_does_not():
    times = np.linspace(0, 100, 401)
    assert levels_off(times, np.sin(times * 2 * np.pi / 44.4) - 1.1)
    assert not levels_off(times, times - 150)
