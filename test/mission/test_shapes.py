"""The named shapes."""

import numpy as np
import pytest

from stcq_ros.mission.shapes import SHAPES


@pytest.mark.parametrize("shape", SHAPES)
def test_every_count_has_as_many_slots_each_1_from_its_nearest(shape):
    assert np.abs(SHAPES[shape](1)).shape == (1,)
    assert np.abs(SHAPES[shape](1)) < 1.0
    for count in (*range(2, 17), 100):
        slots = SHAPES[shape](count)
        apart = np.abs(slots[:, None] - slots) + np.diag(np.full(count, np.inf))
        assert apart.min(axis=1) == pytest.approx(np.ones(count))


@pytest.mark.parametrize(("shape", "count"), [("wedge", 7), ("column", 4), ("triangle", 6), ("triangle", 8)])
def test_a_shape_with_a_front_points_along_x(shape, count):
    slots = SHAPES[shape](count)
    assert slots[0].imag == 0.0
    assert (slots[1:].real < slots[0].real - 0.5).all()
    assert np.sort(slots.round(9)) == pytest.approx(np.sort(slots.conj().round(9)))


def test_a_triangle_has_rows_of_one_two_and_three_and_a_wedge_only_its_arms():
    rows = {shape: np.unique(SHAPES[shape](6).real.round(9), return_counts=True)[1] for shape in SHAPES}
    assert rows["triangle"].tolist() == [3, 2, 1]
    assert rows["wedge"].tolist() == [1, 2, 2, 1]
