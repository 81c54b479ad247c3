"""`densek suggest`."""

import json
import os
import shlex
from enum import StrEnum
from typing import Annotated, Any

from typer import Option

from .._notices import log
from .._text import printable
from . import console, output
from .job_options import arguments
from .options import LoginOptions, given

Proposal = dict[str, Any]  # a suggestion as plain data

_NOTHING = (
    "The database has no relationships between nodes, so there is no job to suggest. Load a graph first."
)
_OPTIONS = {
    "relationship_weight_property": ("To weigh the links", {}),
    "time_property": ("For recent links only", {"since": "30d"}),
    "flag_property": ("If this marks known cases", {}),
}


class SuggestionFormat(StrEnum):
    table = "table"
    json = "json"
    toml = "toml"
    cypher = "cypher"


def suggest(
    login: LoginOptions,
    form: Annotated[
        SuggestionFormat,
        Option(
            "--format",
            metavar="FORMAT",
            help="table, for commands to paste; json; toml, for a schedule file; or cypher, for the plugin.",
        ),
    ] = SuggestionFormat.table,
) -> None:
    """Look at the database, and propose up to five jobs that suit it. Nothing is written."""
    from .._suggest.propose import suggestions

    with console.progress("Looking at the database"), login.connect() as connection:
        proposals = [one.to_dict() for one in suggestions(connection)]
    if form is SuggestionFormat.json:
        output.as_json([{**one, "arguments": arguments(one["job"])} for one in proposals])
    elif proposals:
        print(render(proposals, form, login))
    if not proposals:
        (print if form is SuggestionFormat.table else log.warning)(_NOTHING)
    elif login.password and form is SuggestionFormat.table:
        log.warning("The commands leave out the password. Set NEO4J_PASSWORD, or add --password.")


def render(proposals: list[Proposal], form: SuggestionFormat, login: LoginOptions) -> str:
    numbered = enumerate(proposals, 1)
    if form is SuggestionFormat.toml:
        return "\n\n".join(_as_entry(number, one) for number, one in numbered)
    if form is SuggestionFormat.cypher:
        return "\n\n".join(_as_call(number, one) for number, one in numbered)
    place = {name: value for name, value in given(login).items() if name != "password"}
    return "\n\n".join(_as_command(number, one, place) for number, one in numbered)


def _as_command(number: int, proposal: Proposal, place: dict[str, Any]) -> str:
    """`place` has the options that led to the database."""
    lines = [f"{number}. {printable(proposal['why'])}", f"   densek stream {_flags(proposal['job'] | place)}"]
    for name, value in proposal["options"].items():
        purpose, also = _OPTIONS[name]
        lines.append(f"   {purpose}, add: {_flags({name: value, **also})}")
    return "\n".join(lines)


def _flags(keys: dict[str, Any]) -> str:
    return " ".join(map(_shell_word, arguments(keys)))


def _shell_word(word: str) -> str:
    """Control characters would steer the terminal, so they are spelled in $'...', as their bytes."""
    if printable(word) == word:
        return shlex.quote(word)
    letters = (
        chr(byte) if chr(byte).isalnum() and byte < 128 else f"\\x{byte:02x}" for byte in os.fsencode(word)
    )
    return f"$'{''.join(letters)}'"


def _as_entry(number: int, proposal: Proposal) -> str:
    """Each job has properties of its own, or they would overwrite one another."""
    keys = {
        "cron": "30 2 * * *",
        **proposal["job"],
        "write_property": f"densekCommunity{number}",
        "density_property": f"densekDensity{number}",
    }
    lines = [f"# {printable(proposal['why'])}", f"[jobs.suggestion{number}]"]
    return "\n".join(lines + [f"{name} = {_toml_value(value)}" for name, value in keys.items()])


def _toml_value(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return "".join(one if printable(one) == one else f"\\u{ord(one):04x}" for one in text)


def _as_call(number: int, proposal: Proposal) -> str:
    from .._database.survey import stream_call

    return f"// {number}. {printable(proposal['why'])}\n{stream_call(proposal['job'])}"
