import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kdestudio.scene.camera import Camera
from kdestudio.scene.scene import Axis
from kdestudio.scene.ticks import ticks
from kdestudio.scene.typeset import typeset


@pytest.mark.parametrize(
    ("name", "set_as"),
    [
        ("206Pb/204Pb", "²⁰⁶Pb/²⁰⁴Pb"),
        ("Pb208/Pb206", "²⁰⁸Pb/²⁰⁶Pb"),
        ("d13C", "δ¹³C"),
        ("SiO2 (wt %)", "SiO₂ (wt %)"),
        ("Fe2O3T", "Fe₂O₃T"),
        ("Square C3", "Square C3"),
        ("NO2 trench", "NO2 trench"),
    ],
)
def test_only_chemical_names_are_typeset(name, set_as):
    assert typeset(name) == set_as


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.floats(-1e7, 1e7), st.floats(-3, 9), st.integers(2, 12))
def test_ticks_lie_on_the_axis_and_their_labels_differ(low, power, most):
    axis = Axis("", low, low + 10**power)
    values, labels = zip(*ticks(axis, most), strict=True)
    slack = 1e-5 * 10**power
    assert len(set(labels)) == len(labels) >= 2
    assert axis.low - slack <= min(values) and max(values) <= axis.high + slack


def test_map_coordinates_are_labelled_in_full():
    labels = [label for _, label in ticks(Axis("", 8_617_000.2, 8_617_003.1), 4)]
    assert labels == ["8617001", "8617002", "8617003"]


def test_a_camera_moves_the_shorter_way_round():
    halfway = Camera(azimuth=350).toward(Camera(azimuth=30), 0.5)
    assert halfway.azimuth % 360 == pytest.approx(10)
    assert halfway.rotation() @ halfway.rotation().T == pytest.approx(np.eye(3))
