import pytest

from irslib.explorers import explorer


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"angel": 5}, ValueError, "one of 'angle', 'aim', 'cells', got 'angel'"),
        ({"angle": 5.74}, ValueError, "angle must be .* in steps of 0.1, got 5.74"),
        ({"cells": 41}, ValueError, "cells must be from 2 to 40"),
        ({"aim": float("nan")}, ValueError, "aim must be finite"),
        ({"aim": "30"}, TypeError, "aim must be a number"),
    ],
)
def test_a_setting_that_no_slider_can_take_is_refused(settings, error, message):
    with pytest.raises(error, match=message):
        explorer("phasors", **settings)
