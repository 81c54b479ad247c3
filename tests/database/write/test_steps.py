"""How a change is cut into transactions, for any limit on their size."""

import numpy as np
import pytest

from neo4j_densek._database.failures import ServerMemoryError
from neo4j_densek._database.write import steps


@pytest.mark.parametrize("seed", range(40))
def test_only_a_group_that_cannot_fit_is_split(seed):
    rng = np.random.default_rng(seed)
    numbers = (rng.random(rng.integers(0, 300)) ** 3 * 20).astype(int) - 1
    limit, committed = rng.integers(1, 120), []

    def commit(items):
        if len(items) > limit:
            raise ServerMemoryError("too large")
        committed.append(items.tolist())

    steps.by_community(np.arange(len(numbers)), numbers, int(rng.integers(1, 200)), commit)
    assert sorted(item for items in committed for item in items) == list(range(len(numbers)))
    for number in set(numbers):
        parts = sum(number in numbers[items] for items in committed)
        assert (parts > 1) == ((numbers == number).sum() > limit)


@pytest.mark.parametrize("seed", range(40))
def test_a_community_survives_only_with_the_same_members(seed):
    rng = np.random.default_rng(seed)
    old = rng.integers(-1, 6, 15)  # −1 for none
    new = np.where(rng.random(15) < 0.8, old, rng.integers(-1, 6, 15))
    same = [i for i in range(6) if (new == i).any() and ((old == i) == (new == i)).all()]
    assert steps.surviving(old[old >= 0], new[old >= 0], new[new >= 0]).tolist() == same
