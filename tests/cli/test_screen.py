"""In a terminal the table ends after a screen. Anywhere else it is whole."""

import os
import pty
import subprocess

import pytest
from oracle import clique
from support import COMMAND, densek


def on_terminal(*arguments):
    reader, terminal = pty.openpty()
    process = subprocess.Popen([*COMMAND, *map(str, arguments)], stdout=terminal, stderr=subprocess.DEVNULL)
    os.close(terminal)
    printed = b""
    with open(reader, "rb", buffering=0) as screen, pytest.raises(OSError):  # which is how a terminal ends
        while True:
            printed += screen.read(2**16)
    assert process.wait() == 0
    return printed.decode()


def test_many_communities_and_one_large_one(tmp_path):
    rows = [pair for first in range(0, 4000, 4) for pair in clique(range(first, first + 4))]
    (tmp_path / "g.csv").write_text("from,to\n" + "".join(f"{u},{v}\n" for u, v in rows))
    many = ["stream", "--file", tmp_path / "g.csv", "--objective", "clusters"]
    screen = on_terminal(*many)
    assert len(screen.splitlines()) < 50
    assert "the first 10 of 1,000 communities. For all, add --format csv" in screen
    assert densek(*many).stdout.count("Community ") == 1000
    assert len(on_terminal(*many, "--format", "csv").splitlines()) == 4001

    screen = on_terminal("stream", "--file", tmp_path / "g.csv", "--no-connected", "--min-size", 4000)
    assert len(screen) < 4000 and "These are the first members." in screen
