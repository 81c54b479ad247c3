"""The leads that pass, and a group around each flagged node, whatever its q-value."""

from dataclasses import replace

import numpy as np

from .._graph.csr import mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.leads.seed import NOBODY, seed
from .._surprise.chance import Chance
from .._surprise.search import MAX_P_VALUE, Question
from .candidates import for_leads
from .search import Leads


def _sizes(question: Question, n: int) -> range:
    return range(question.min_size or 2, question.sizes(n).stop)


def without_seeded(chance: Chance, question: Question, flags: Array) -> Question:
    """The question for the search. An earlier group that may be there only for its flags is no candidate."""
    earlier = Sets.of(question.earlier)
    significant = chance.measure(earlier).p_values(max(1, len(question.sizes(chance.n)))) <= MAX_P_VALUE
    unflagged = earlier.count(mask_of(flags, chance.n)[earlier.members]) == 0
    return replace(question, earlier=tuple(earlier[significant | unflagged]))


def seeded(
    chance: Chance, question: Question, found: Leads, level: float, flags: Array, alike: Array, stop: Array
) -> Leads:
    """`alike` marks the nodes of a flag's kind. The group that holds `include` is still the first.

    A lead is never cut, and a group that holds one has its q-value. Any other has only its p-value, which is
    valid however the group was chosen.
    """
    n, leads, sizes = chance.n, found.sets, _sizes(question, chance.n)
    flagged, asked = mask_of(flags, n), np.arange(len(leads)) < (len(question.include) > 0)
    steady = _steady(chance, question, flagged, sizes)
    steady = steady[steady.count(mask_of(leads[asked].members, n)[steady.members]) == 0]
    passes = found.q_values <= level
    kept = asked | passes | (leads.count(flagged[leads.members]) > 0)
    kept &= leads.count(mask_of(steady.members, n)[leads.members]) == 0
    groups, owners = Sets.joined([leads[kept], steady]), np.full(n, NOBODY, np.int32)
    owners[groups.members] = groups.owners
    if sizes and chance.m:
        open_to = np.append(~passes[kept], np.zeros(len(steady), np.bool_))
        proposer = for_leads(chance, sizes)
        seed(proposer.ties, proposer.limits, flags, alike, open_to, owners, stop)
    members = np.flatnonzero(owners != NOBODY)
    sets = Sets(np.array([len(members)]), members).split(owners[members])
    figures = chance.measure(sets)
    allowed = max(found.allowed_sizes, len(sizes))
    q_values, scores = figures.p_values(allowed), np.zeros(len(sets))
    holder = owners[leads.members[leads.starts[:-1]]]
    whole = (holder != NOBODY) & (leads.count(owners[leads.members] != holder[leads.owners]) == 0)
    np.minimum.at(q_values, holder[whole], found.q_values[whole])
    np.maximum.at(scores, holder[whole], found.scores[whole])
    return Leads(sets, figures, allowed, scores, q_values)


def _steady(chance: Chance, question: Question, flagged: Array, sizes: range) -> Sets:
    """The earlier groups with a flag whose links are as they were. They stay as they are."""
    earlier = Sets.of(question.earlier)
    fit = (earlier.sizes >= sizes.start) & (earlier.sizes < sizes.stop) & chance.measure(earlier).connected
    steady = earlier.count(mask_of(question.steady, chance.n)[earlier.members]) > 0
    return earlier[fit & steady & (earlier.count(flagged[earlier.members]) > 0)]
