import csv
import io
import json
import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest
from oracle import clique
from support import COMMAND, densek


@pytest.fixture
def rings(tmp_path):
    rows = [("source", "target"), *clique("abcde"), *clique("pqrs"), ("e", "p")]
    (tmp_path / "rings.csv").write_text("\n".join(map(",".join, rows)))
    return tmp_path / "rings.csv"


def test_results_go_to_stdout_and_notices_to_stderr(rings):
    done = densek("stream", "--file", "-", "--count", 5, "--format", "json", input=rings.read_text())
    assert [one["nodes"] for one in json.loads(done.stdout)["communities"]] == [list("abcde"), list("pqrs")]
    assert "Line 1 ('source,target') is taken for a header." in done.stderr


def test_two_kinds_of_node(tmp_path):
    (tmp_path / "ratings.csv").write_text("userId,movieId\n1,1\n1,2\n2,1\n2,2\n3,2\n")
    flags = ("--bipartite", "-k", 2, "--include", "userId:3", "--format", "csv")
    done = densek("stream", "--file", tmp_path / "ratings.csv", *flags)
    assert {row["node"] for row in csv.DictReader(io.StringIO(done.stdout))} == {"userId:3", "movieId:2"}


def test_surprise_as_a_table_json_and_csv(tmp_path):
    rows = [*clique(range(1000, 1012)), *((i, i + 1) for i in range(900))]
    (tmp_path / "ring.csv").write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in rows))
    flags = ("stats", "--file", tmp_path / "ring.csv", "--objective", "surprise")
    (ring,) = json.loads(densek(*flags, "--format", "json").stdout)["communities"]
    assert [ring[key] for key in ("edgeCount", "insideShare", "upperBound", "gap")] == [66, 1, None, None]
    (row,) = csv.DictReader(io.StringIO(densek(*flags, "--format", "csv").stdout))
    assert list(row)[9:-1] == ["method", "edgeCount", "expectedEdges", "insideShare", "surprise", "pValue"]
    assert (float(row["pValue"]), row["gap"]) == (ring["pValue"], "")
    assert densek(*flags).stdout.splitlines()[2].split()[:5] == ["0", "12", "66", "4.1", "100%"]
    assert "stands out from chance and has a density of 9" in densek(*flags, "--min-density", 9).stdout


@pytest.mark.parametrize("command", ["stream", "write", "report", "serve", "jobs submit", "communities list"])
def test_help_is_in_panels_and_names_its_values(command):
    text = densek(*command.split(), "--help").stdout
    assert "\nConnection:\n" in text and not re.search(r"<\w", text)


def test_profile(rings):
    done = densek("profile", "--file", rings, "--sizes", "3,5,9", "--format", "csv")
    assert [float(row["weight"]) for row in csv.DictReader(io.StringIO(done.stdout))] == [3, 10, 17]


def test_names_stay_text_in_a_spreadsheet_and_on_a_terminal(tmp_path):
    names = ["=1+1", "+1", "-x", "@SUM(A1)", "José", "a;=1", 'b,"c"', "\x1b[2J[red]"]
    with (tmp_path / "odd.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(clique(names))
    flags = ("stream", "--file", tmp_path / "odd.csv")
    text = densek(*flags, "--format", "csv", env={"PYTHONIOENCODING": "ascii"}, encoding="utf-8").stdout
    expected = {"'" + name if name[0] in "=+-@" else name for name in names}
    assert {row["node"] for row in csv.DictReader(io.StringIO(text))} == expected
    assert '"a;=1"' in text
    assert "\\x1b[2J[red]" in densek(*flags).stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-k", 99], "the graph has 9"),
        (["--min-size", 4, "--max-size", 3], "--min-size (4) is above --max-size (3)"),
        (["--label", "Account"], "--label is for a database"),
        (["--method", "chalc"], "Did you mean 'chalk'"),
        (["--include", "zz"], "not in the graph"),
        (["--file", "absent.csv"], "No such file"),
        (["--engine", "spark", "--write-property", "ring"], "--write-property is only for --track"),
    ],
)
def test_bad_input_exits_with_2(rings, flags, message):
    done = densek("stats", "--file", rings, *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1] and "Traceback" not in done.stderr


def test_a_terminal_shows_progress(rings):
    import pty

    ours, theirs = pty.openpty()
    command, shown = [*COMMAND, "stats", "--file", rings], b""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env={**os.environ, "TERM": "xterm"}
    ):
        os.close(theirs)
        with open(ours, "rb", 0) as terminal, suppress(OSError):
            while chunk := terminal.read(4096):
                shown += chunk
    assert b"Peeling" in shown or b"Searching" in shown
    assert "Starting" not in densek(*command[3:]).stderr


def test_help_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True)
    assert b"report" in done.stdout and b"typer" in done.stderr
    assert not any(name in done.stderr for name in (b"numpy", b"numba", b"pydantic", b"neo4j._"))
