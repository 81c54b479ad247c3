"""Every method, and which requests it fits. Nothing here loads a kernel."""

from dataclasses import dataclass, field

from .._errors import InputError
from .._marks import key, set_to
from .._text import camel, suggest

ANY = "any size"
EXACTLY = f"exactly {key.k} nodes"
AT_LEAST = f"at least {key.min_size} nodes"
OTHER = f"a {key.max_size}"
DEFAULT_RHO = 0.5


@dataclass(frozen=True)
class Method:
    """A value for `method=`. `guarantee` is the share of the optimum that it is proved to reach."""

    name: str
    problem: str
    guarantee: str
    cost: str
    source: str
    weighted: bool = False
    connected: bool = False
    takes_rho: bool = False
    _sizes: tuple[str, ...] = field(default=(EXACTLY,), repr=False)
    _function: str = field(default="", repr=False)  # module:name below this package; none for our own


def records() -> list[dict[str, str | bool]]:
    """The methods as JSON and Cypher show them."""
    return [{camel(name): value for name, value in vars(one).items() if name[0] != "_"} for one in methods()]


def function_of(name: str) -> str:
    return BY_NAME[name]._function


_ANDERSEN = "Andersen, Finding large and small dense subgraphs"
_BILLIONNET = (
    "Billionnet and Roupin, A deterministic approximation algorithm for the densest k-subgraph problem"
)
_CHEN = "Chen, Hu and Wang, Finding connected dense k-subgraphs"
_LIAZI = (
    "Liazi, Milis and Zissimopoulos, "
    "A constant approximation algorithm for the densest k-subgraph problem on chordal graphs"
)
_BOURGEOIS = (
    "Bourgeois, Giannakos, Lucarelli, Milis and Paschos, "
    "Exact and superpolynomial approximation algorithms for the densest k-subgraph problem"
)


def _own(name: str, guarantee: str, cost: str) -> Method:
    sizes = (ANY, EXACTLY, AT_LEAST, OTHER)
    return Method(name, "every constraint", guarantee, cost, "densek", True, True, _sizes=sizes)


def _chen(name: str, guarantee: str, cost: str, part: str, function: str, weighted: bool = False) -> Method:
    problem = "connected, exactly k"
    return Method(
        name, problem, guarantee, cost, f"{_CHEN}, {part}", weighted, True, _function=f"chen:{function}"
    )


def _bourgeois(name: str, guarantee: str, cost: str, part: str, problem: str = "exactly k") -> Method:
    function = f"bourgeois.{'exact' if guarantee == 'exact' else 'approximate'}:{name.replace('-', '_')}"
    return Method(
        name,
        problem,
        guarantee,
        cost,
        f"{_BOURGEOIS}, {part}",
        takes_rho="ρ" in guarantee,
        _function=function,
    )


# fmt: off
_ALL = (
    _own("auto", "1 − gap, proved for each answer", "near O(m), plus a fixed search"),
    _own("exact", "exact", "exponential"),
    Method("greedy-peel", "exactly k; any size", "k(k−1)/(n(n−1)); 1/2", "O(n + m), weighted O(m log n)",
           f"{_BILLIONNET}, Theorem 2.1; {_ANDERSEN}, Remark 1", True,
           _sizes=(EXACTLY, ANY), _function="andersen:chalk"),
    Method("chalk", "at least k", "1/3", "O(n + m), weighted O(m log n)", f"{_ANDERSEN}, Section 3", True,
           _sizes=(AT_LEAST, ANY), _function="andersen:chalk"),
    Method("parametric-flow", "at least k", "1/2", "minimum cuts", f"{_ANDERSEN}, Section 4", True,
           _sizes=(AT_LEAST, ANY), _function="andersen:parametric_flow"),
    Method("at-most-union", "exactly k", "1/(4(γ²+γ)), where auto solves at-most-k within γ",
           "O(γk²) runs of auto, usually a few", f"{_ANDERSEN}, Theorem 4", True,
           _function="andersen:at_most_union"),
    _chen("chen-prune", "k²/(12n²); Ω(k²/n²) if weighted or k is odd", "O(mn log n)",
          "Algorithm 1", "by_pruning", weighted=True),
    _chen("chen-densest", "min(k/(4n), 1/√k)", "minimum cuts", "Algorithm 2", "by_densest"),
    _chen("chen-degree", "√k/(2n) of the k/2 highest degrees' mean, as average degree", "O(m + n log n)",
          "Algorithm 3", "by_degree"),
    _chen("chen-hub", "Lemma 3.6, for k ≤ 2n/3: good where chen-degree is not", "O(mn + n² log n)",
          "Algorithm 4", "by_hub"),
    _chen("chen-star", "min(1, 2/k)", "O(mn)", "Algorithm 5", "by_star", weighted=True),
    _chen("chen", "Ω(n^(−2/5)), weighted Ω(n^(−2/3))", "O(mn log n)",
          "Theorems 3.7 and 4.1", "best_of_all", True),
    Method("chordal", "exactly k, chordal graphs", "1/3", "O(m + n log n)",
           _LIAZI, _function="liazi:chordal"),
    Method("lp-rounding", "exactly k", "max(2m/(n(n−1)), 8k/(9n))", "minimum cuts, then O(n²)",
           f"{_BILLIONNET}, Algorithms 1 to 3 and Corollary 3.6", _function="billionnet:lp_rounding"),
    _bourgeois("split-dominating", "exact", "O*(2^((1−(5/8)^(Δ−2))n))", "Theorem 1(i)"),
    _bourgeois("split-cover", "exact", "O*(2^τ)", "Theorems 1(ii), 4 and 5"),
    _bourgeois("split-independent", "exact", "O*(2^((Δ−2)n/(Δ−1)))", "Theorem 1(iii)"),
    _bourgeois("split-path", "exact", "O*(2^(n−diameter))", "Theorem 1(iv)"),
    _bourgeois("split-bipartite", "exact", "O*(2^(n/2))", "Corollary 1", "exactly k, bipartite graphs"),
    _bourgeois("branch-degree", "exact", "O*(2^((Δ−1)n/(Δ+1)))", "Theorem 2"),
    _bourgeois("branch-sparse", "exact", "O*(2^((d−27/23)n/(d+1))), average degree ≤ d, whole d ≥ 3",
               "Lemma 1 and Theorem 3"),
    _bourgeois("subset-extend", "ρ", "O*(n^⌈ρk⌉)", "Algorithm 5, Theorem 6"),
    _bourgeois("smaller-exact", "ρ²", "branch-degree at size ⌈ρk⌉+1", "Theorem 7"),
    _bourgeois("repeated-exact", "ρ(1−3ρ/2), for ρ ≤ 2/3", "branch-degree at size ⌈ρk⌉+1, repeated",
               "Algorithm 6, Theorem 8"),
    _bourgeois("ratio-bounded", "ρ", "O(m) if k ≤ 1/ρ, else O*(n^k)", "Theorem 9"),
    _bourgeois("cover-thirds", "1/3", "O*(2^(τ/2))", "Algorithm 7, Theorem 10"),
    _bourgeois("halves", "1/2", "O*(2^(n/2))", "Algorithm 8, Theorem 11"),
)
# fmt: on
BY_NAME = {method.name: method for method in _ALL}


def methods() -> list[Method]:
    """Every method, with its problem, guarantee, cost and source.

    >>> [method.name for method in dk.methods()][:3]
    ['auto', 'exact', 'greedy-peel']
    """
    return list(_ALL)


def check_choice(name: str, rho: float | None) -> None:
    if name not in BY_NAME:
        raise InputError(
            f"Unknown method {name!r}. {suggest(name, BY_NAME)} `densek methods` lists them all."
        )
    if rho is not None and not BY_NAME[name].takes_rho:
        takers = ", ".join(method.name for method in _ALL if method.takes_rho)
        raise InputError(f"The method {name!r} takes no {key.rho}. Leave it out, or use one of: {takers}.")
    if name == "repeated-exact" and rho is not None and rho > 2 / 3:
        raise InputError(f"The method {name!r} needs a {key.rho} of at most 2/3, not {rho:g}.")


@dataclass(frozen=True)
class Request:
    size: str
    connected: bool
    weighted: bool
    extras: tuple[str, ...]  # keys that only our own methods take

    def obstacle(self, method: Method) -> str | None:
        if self.size not in method._sizes:
            return f"is for {' or '.join(method._sizes)}, but the request is for {self.size}"
        if self.extras and method._function:
            return f"does not take {key(self.extras[0])}"
        if self.weighted and not method.weighted:
            return "is for unweighted graphs, but this one has weights"
        if self.connected and not method.connected:
            return f"does not promise a connected set, so {set_to('connected', False)} to use it"
        return None

    def check(self, name: str) -> None:
        if obstacle := self.obstacle(BY_NAME[name]):
            raise self.refusal(name, obstacle)

    def refusal(self, name: str, obstacle: str) -> InputError:
        fitting = [one.name for one in _ALL if not self.obstacle(one) and "graphs" not in one.problem]
        return InputError(f"The method {name!r} {obstacle}. These fit the request: {', '.join(fitting)}.")
