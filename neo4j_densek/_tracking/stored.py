"""Between a community or a job, and the properties that store it."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from typing import Any

from .._jobs.community import FIGURES, TOTALS, Community, figures_with
from .._jobs.figures import Basis
from .._jobs.job import Job, objective_of
from .._jobs.result import Result, Suspect
from .._risks.backtest import Backtest
from .._text import camel

STORED = {name: camel(name) for name, one in FIGURES.items() if one.basis is not Basis.JOB}
CHANGES = figures_with(Basis.CHANGE)
# For a figure that is None, or that an earlier release did not store.
_ABSENT = {field.name: None if field.default is MISSING else field.default for field in fields(Community)}


def community(row: Mapping[str, Any], nodes: Iterable[Any], job: Job) -> Community:
    figures: dict[str, Any] = {name: row.get(key, _ABSENT[name]) for name, key in STORED.items()}
    if not job.total_property:
        figures |= dict.fromkeys(TOTALS)
    method = job.method if objective_of(job).proves else job.objective
    return Community(nodes=tuple(nodes), method=method, **figures)


def findings_of(result: Result) -> str | None:
    """The suspects and the backtest as JSON, for the report."""
    if result.backtest is None:
        return None
    suspects = [vars(one) for one in result.suspects or ()]
    return json.dumps({"version": 1, "suspects": suspects, "backtest": vars(result.backtest)})


def findings(text: str | None) -> tuple[list[Suspect] | None, Backtest | None]:
    """Those of another version are left out."""
    found = json.loads(text or "{}")
    if found.get("version") != 1:
        return None, None
    backtest: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in found["backtest"].items()
    }
    return [Suspect(**one) for one in found["suspects"]], Backtest(**backtest)


def keys_of(job: Job) -> str:
    """The job as JSON, for the report. Of a query it tells only that there was one: none is ever stored."""
    keys = job.model_dump(exclude={"parameters", "flagged", "risk_property"}, exclude_defaults=True)
    return json.dumps(keys | ({"query": True} if job.query else {}), default=str)
