"""A made-up graph for the demo: accounts and their details, with a busy honest core and planted rings."""

from typing import NamedTuple

import numpy as np

from .._kernels.jit import Array

ACCOUNTS, DEVICES = 5000, 4000
CORE = 30  # the busiest accounts, such as shops, which pay one another more than any ring does
PAYMENT_RINGS = (24, 20, 16)
DEVICE_RING = (12, 5)  # accounts, and the devices that they share
IDENTITY_RINGS = (9, 7, 6)  # accounts, each ring with three phones and two e-mail addresses among them
FLAGGED = 2  # of the first identity ring
_KIOSKS, _COUPLES = 3, 150


class Sample(NamedTuple):
    """Accounts are numbered first, then devices, then a phone for each account, then an e-mail address."""

    names: Array
    labels: Array
    planted: Array  # for each node the name of what it was planted in, or None
    payments: Array  # payer, payee, amount
    uses: Array  # account, device
    has: Array  # account, phone or e-mail address
    confirmed: Array  # the flagged accounts


def generate(seed: int) -> Sample:
    rng = np.random.default_rng(seed)
    planted = np.full(3 * ACCOUNTS + DEVICES, None, object)
    accounts = rng.permutation(ACCOUNTS)  # from the most popular down
    core = accounts[:CORE]
    *rings, sharers, _ = np.split(accounts[::-1], np.cumsum([*PAYMENT_RINGS, DEVICE_RING[0]]))
    shared = ACCOUNTS + DEVICES - 1 - np.arange(DEVICE_RING[1])
    planted[core], planted[sharers], planted[shared] = "busy honest core", "device ring", "device ring"
    for number, ring in enumerate(rings, 1):
        planted[ring] = f"payment ring {number}"

    popularity = 1 / (np.arange(ACCOUNTS) + CORE / 2) ** 1.1
    payees = rng.choice(accounts, 6 * ACCOUNTS, p=popularity / popularity.sum())
    ordinary = np.column_stack([rng.integers(ACCOUNTS, size=len(payees)), payees])
    ends = np.concatenate([ordinary, _among(core, 0.9, rng), *(_among(ring, 0.75, rng) for ring in rings)])
    amounts = np.ceil(rng.lognormal(4, 1, len(ends))).astype(np.int64)

    homes = np.column_stack([accounts, rng.integers(ACCOUNTS + _KIOSKS, shared.min(), ACCOUNTS)])
    kiosks = np.column_stack([rng.choice(ACCOUNTS, 2000), ACCOUNTS + rng.integers(_KIOSKS, size=2000)])
    pairs = np.column_stack([np.repeat(sharers, len(shared)), np.tile(shared, len(sharers))])
    uses = np.concatenate([homes, kiosks, pairs[rng.random(len(pairs)) < 0.85]])

    has, confirmed = _identities(accounts[ACCOUNTS // 2 :], planted, rng)
    patterns = "acct-%04d", "dev-%04d", "555-%04d", "user%04d@example.com"
    counts = ACCOUNTS, DEVICES, ACCOUNTS, ACCOUNTS
    names = np.concatenate(
        [np.char.mod(pattern, range(n)) for pattern, n in zip(patterns, counts, strict=True)]
    )
    labels = np.repeat(["Account", "Device", "Phone", "Email"], counts)
    return Sample(names, labels, planted, np.column_stack([ends, amounts]), uses, has, confirmed)


def _identities(unplanted: Array, planted: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Who has which phone and address, and the flagged accounts. The rings are entered in `planted`."""
    everyone = np.arange(ACCOUNTS)
    phones, emails = (ACCOUNTS + DEVICES + first + rng.permutation(ACCOUNTS) for first in (0, ACCOUNTS))
    *rings, ones, others, _ = np.split(unplanted, np.cumsum([*IDENTITY_RINGS, _COUPLES, _COUPLES]))
    phones[others] = phones[ones]  # honest couples share a phone too
    for number, ring in enumerate(rings, 1):
        turn = np.arange(len(ring))
        phones[ring], emails[ring] = phones[ring[turn % 3]], emails[ring[turn % 2]]
        planted[[*ring, *phones[ring], *emails[ring]]] = f"identity ring {number}"
    return np.column_stack([np.tile(everyone, 2), np.append(phones, emails)]), rings[0][:FLAGGED]


def _among(members: Array, chance: float, rng: np.random.Generator) -> Array:
    pairs = members[np.column_stack(np.triu_indices(len(members), 1))]
    return rng.permuted(pairs[rng.random(len(pairs)) < chance], axis=1)
