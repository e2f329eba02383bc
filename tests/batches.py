"""What the tests of batches share."""

import time

import pytest


def answers(outcomes):
    return [each.to_dict() | {"seconds": None} for each in outcomes]


def wait_until(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("waited in vain")
