"""A made-up payments graph with planted rings, for the demo."""

from typing import NamedTuple

import numpy as np

from .._kernels.jit import Array


class Payments(NamedTuple):
    names: Array
    ring: Array  # the planted ring of each account, or −1
    rows: Array  # payer, payee, amount


def generate(seed: int, accounts: int = 5000, rings: tuple[int, ...] = (24, 20, 16)) -> Payments:
    """Accounts pay a few others, mostly popular ones. Ring members also pay one another."""
    rng = np.random.default_rng(seed)
    popularity = 1 / np.arange(1, accounts + 1) ** 0.7
    payees = rng.choice(accounts, 4 * accounts, p=rng.permutation(popularity) / popularity.sum())
    pairs = [np.column_stack([rng.integers(accounts, size=len(payees)), payees])]
    ring = np.full(accounts, -1)
    for number, size in enumerate(rings):
        members = rng.choice(np.flatnonzero(ring < 0), size, replace=False)
        ring[members] = number
        inside = members[np.column_stack(np.triu_indices(size, 1))]
        pairs.append(rng.permuted(inside[rng.random(len(inside)) < 0.9], axis=1))
    ends = np.concatenate(pairs)
    amounts = np.ceil(rng.lognormal(4, 1, len(ends))).astype(np.int64)
    return Payments(np.char.mod("acct-%04d", np.arange(accounts)), ring, np.column_stack([ends, amounts]))
