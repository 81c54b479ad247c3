"""The functions that solve a graph in memory, or on Spark.

`g` is a Graph, a scipy sparse array (its values are the weights) or a networkx graph (unweighted).
`densest` and `communities` also take a Spark DataFrame with `source`, `target` and maybe `weight`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from ._errors import InputError
from ._graph.graph import Graph, as_graph, as_listed
from ._jobs.community import Community
from ._jobs.job import Job
from ._jobs.job_keys import Role, keys_for
from ._jobs.keywords import CommunitiesKeys, DensestKeys, FrameKeys, NodesKeys, RunKeys, SearchKeys
from ._jobs.tables import pandas
from ._kernels.jit import Array
from ._notices import log
from ._risks.backtest import Backtest
from ._run import SparkFrame, runner
from ._text import suggest

_ELSEWHERE = {
    **dict.fromkeys(keys_for(Role.ENGINE), "densest() and communities() have it, for a Spark DataFrame."),
    **dict.fromkeys(
        keys_for(Role.LIST), "communities() has it, since the answer may then be that there is none."
    ),
    **dict.fromkeys(FrameKeys.__annotations__, "Give it to read() or Graph.from_edges()."),
    "scratch": "It is for a Spark DataFrame.",
    "flagged": "communities() and risks() have it.",
    "count": "communities() finds several sets.",
    "weight": "Give it to read(), Graph.from_edges() or Graph.from_networkx().",
}


def _job(function: str, options: Mapping[str, Any], declared: type, **named: Any) -> Job:
    """`declared` is the type of the function's options, and `named` are its own parameters."""
    allowed = declared.__annotations__.keys() - FrameKeys.__annotations__.keys()
    for name in options:
        if name not in allowed:
            hint = _ELSEWHERE.get(name) or suggest(name, {*allowed, *named})
            raise InputError(f"{function}() has no option {name!r}. {hint}")
    return Job(**options, **named)


def _is_on_spark(g: Any, options: dict[str, Any]) -> bool:
    """The graph decides the engine. Options that agree with it are taken out, and others refused."""
    on_spark = any(
        kind.__module__.startswith("pyspark.sql") and kind.__name__ == "DataFrame" for kind in type(g).__mro__
    )
    engine = Job(engine=options.pop("engine", None) or ("spark" if on_spark else "local")).engine
    if on_spark and engine != "spark":
        raise InputError(
            "A Spark DataFrame needs the engine 'spark'. To solve here, pass Graph.from_edges(g.toArrow())."
        )
    if not on_spark and (engine == "spark" or options.pop("collect_limit", None) is not None):
        key = "The engine 'spark'" if engine == "spark" else "collect_limit"
        raise InputError(
            f"{key} is for a Spark DataFrame, not {type(g).__name__}. Pass one, or leave it out."
        )
    return on_spark


def _request(
    function: str, g: Any, given: Mapping[str, Any], declared: type, **named: Any
) -> tuple[Graph | SparkFrame, Job]:
    options = dict(given)
    if not _is_on_spark(g, options):
        job = _job(function, options, declared, **named)
        return as_graph(g), job
    source = SparkFrame(g, {name: options.pop(name) for name in FrameKeys.__annotations__ if name in options})
    if "weight" in options:
        raise InputError(f"{function}() has no option 'weight'. Name the DataFrame's column 'weight'.")
    return source, _job(function, options, declared, engine="spark", **named)


def densest(
    g: Any, k: int | None = None, *, connected: bool = False, **options: Unpack[DensestKeys]
) -> Community:
    """The densest set of nodes that meets the constraints, with a proved bound.

    With no limit on size the answer is exact. Otherwise the problem is NP-hard: `gap` says how far
    from the best possible the answer can be.

    Args:
        g: the graph.
        k: exactly this many nodes.
        connected: whether the set must be connected.
        **options: `min_size` and `max_size`, instead of `k`; `include`, ids that the set must hold;
            `method`, one of `methods()`, and its `rho`; `time_limit` in seconds; `max_gap`, to work
            on until `gap` is at most this; `seed`; `concurrency`, which never changes the answer;
            `exclude` and `max_degree`, to leave nodes out.
            For a Spark DataFrame: `collect_limit`, the most edges that this process may hold;
            `aggregation` and `default_weight`; `scratch`, a folder for files in place of checkpoints.

    Raises:
        InputError: for a bad option; InfeasibleError when no set meets the constraints.

    >>> g = dk.Graph.from_edges([("a", "b"), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "e")])
    >>> dk.densest(g, k=3)
    Community(size=3, density=1, optimal, nodes=('a', 'b', 'c'))
    """
    return runner.densest(*_request("densest", g, options, DensestKeys, k=k, connected=connected or False))


def communities(
    g: Any, count: int | None = None, *, connected: bool = True, **options: Unpack[CommunitiesKeys]
) -> list[Community]:
    """Communities, best first. Takes `k` and the options of `densest`.

    Args:
        g: the graph.
        count: the most to return; by default 1 under "density", and otherwise all.
        connected: whether each must be connected. Under "leads" and "surprise" each always is.
        **options: `objective`; `min_density`, below which a community is dropped; `max_p_value`;
            `max_q_value`; `min_per_label`; `flagged`, the ids of known cases, as for `risks`. `include`
            applies to the first community only, which none of those drops. Under "density", the list is
            empty if no set that holds those nodes has any weight.

    The objective "density", the default, asks for the most edge weight per node. Each bound holds for
    the graph without the communities before it. "surprise" asks for every group with far more links
    than its members' degrees explain, which may be none. "leads" adds smaller and sparser groups, in the
    order in which to open them, as far as they beat shuffled copies of the graph. "clusters" gives all dense
    communities, and takes `min_edge_density` and `overlap`. `around` needs no objective: it gives the group
    around each of some nodes.

    >>> g = dk.Graph.from_edges([("a", "b"), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "e")])
    >>> [one.nodes for one in dk.communities(g, count=5, max_size=3)]
    [('a', 'b', 'c'), ('d', 'e')]
    """
    source, job = _request("communities", g, options, CommunitiesKeys, count=count, connected=connected)
    result = runner.read(source, job, "stream")
    if result.backtest:
        _tell(result.backtest)
    return result.communities


def nodes(g: Any, count: int | None = None, **options: Unpack[NodesKeys]) -> Any:
    """A pandas DataFrame with a row for every node, in the order of `g.ids`.

    It takes the options of `communities`. Its columns are `node`, the id; `communityId` and that community's
    `density`, which are -1 and 0 for a node in none; its `score`; and its `links` inside its community. With
    `overlap`, `communityIds` lists all of its communities, and with `flagged` there is its `risk`.

    >>> g = dk.Graph.from_edges([("a", "b"), ("b", "c"), ("a", "c"), ("d", "e")])
    >>> dk.nodes(g)
      node  communityId  density  score  links
    0    a            0      1.0    1.0      2
    1    b            0      1.0    1.0      2
    2    c            0      1.0    1.0      2
    3    d           -1      0.0    0.5      0
    4    e           -1      0.0    0.5      0
    """
    pandas("nodes()")
    job = _job("nodes", options, NodesKeys, count=count)
    return runner.nodes(as_graph(g), job).to_pandas()


def profile(
    g: Any, sizes: Iterable[int] | None = None, *, connected: bool = False, **options: Unpack[SearchKeys]
) -> list[Community]:
    """The densest set of each size, in the order given. Takes the options of `densest`.

    Without `sizes`, about 20 are spread from 2 to 1,000. `time_limit` covers them all together.

    >>> g = dk.Graph.from_edges([("a", "b"), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "e")])
    >>> [one.weight for one in dk.profile(g, sizes=[2, 3, 4])]
    [1.0, 3.0, 4.0]
    """
    job = _job("profile", options, SearchKeys, connected=connected or False)
    return runner.profile(as_graph(g), job, sizes).communities


def scores(g: Any) -> Array:
    """Each node's level in the exact density decomposition, aligned with `g.ids`.

    The highest score is the maximum density, and the scores add up to the graph's weight.

    >>> dk.scores(dk.Graph.from_edges([("a", "b"), ("b", "c"), ("a", "c"), ("d", "e")])).tolist()
    [1.0, 1.0, 1.0, 0.5, 0.5]
    """
    graph = as_graph(g)
    return as_listed(graph, runner.scores(graph, Job()))


def risks(g: Any, flagged: Iterable[Any], **options: Unpack[RunKeys]) -> Array:
    """Each node's risk, aligned with `g.ids`: how many times likelier than the average node of its kind it is
    to be flagged.

    It is no probability of fraud. It is NaN for kinds of node that have no flag, such as the devices of
    flagged accounts. A backtest runs too: its outcome is logged, and `backtest` gives its figures.

    Args:
        g: the graph.
        flagged: the ids of the known cases.
        **options: `time_limit`, `seed` and `concurrency`.

    >>> g = dk.Graph.from_edges([(u, v) for v in range(60) for u in range(v - v % 6, v)])  # ten cliques
    >>> risks = dk.risks(g, flagged=[0, 1, 2, 3])
    >>> bool(risks[4] > 1 > risks[30])
    True
    """
    graph = as_graph(g)
    assessment = runner.assess(graph, _job("risks", options, RunKeys, flagged=_or_empty(flagged)))
    _tell(assessment.backtest)
    return as_listed(graph, assessment.risks)


def backtest(g: Any, flagged: Iterable[Any], **options: Unpack[RunKeys]) -> Backtest:
    """How many flags `risks` finds again when a quarter are hidden from it. Takes the same arguments.

    >>> g = dk.Graph.from_edges([(u, v) for v in range(600) for u in range(v - v % 6, v)])  # 100 cliques
    >>> dk.backtest(g, flagged=range(24)).better_than_chance
    True
    """
    job = _job("backtest", options, RunKeys, flagged=_or_empty(flagged))
    return runner.assess(as_graph(g), job).backtest


def _or_empty(ids: Iterable[Any] | None) -> Iterable[Any]:
    """As a job key, None would mean that there are no flags to ask about."""
    return () if ids is None else ids


def _tell(outcome: Backtest) -> None:
    (log.info if outcome.better_than_chance else log.warning)(str(outcome))
