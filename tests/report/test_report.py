import csv
import os
import re
import shutil

import numpy as np
import pytest
from bank import IDENTITIES, KEYS, bank
from ledger import command
from networks import plant, with_hubs
from oracle import clique
from playwright.sync_api import expect, sync_playwright
from support import densek, load

CHROMIUM = os.environ.get("DENSEK_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
NAMES = ["<img src=x onerror=alert(1)>", "</text></svg>", 'O\'Neil & "co"', "a\\u0027b\\", "{{ 7 }}", "東京"]


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Install Chromium, or set DENSEK_CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def report(browser, tmp_path):
    """Opens a report, which may log no error and fetch nothing."""
    page, trouble, path = browser.new_page(offline=True), [], tmp_path / "report.html"
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def run(*flags, rows=None, env=None):
        if rows is not None:
            with (tmp_path / "edges.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows)
            flags += ("--file", tmp_path / "edges.csv", "--no-header")
        done = densek("report", "-o", path, *flags, env=env)
        assert done.returncode == 0, done.stderr
        page.goto(path.as_uri())
        return page

    yield run
    page.close()
    assert trouble == []


def test_the_table_the_drawings_and_names_as_text(report):
    page = report("--count", 2, rows=[*clique(NAMES), *clique("pqrs"), ("p", NAMES[0])])
    cells = page.locator("#communities tbody tr").first.locator("td").all_inner_texts()
    assert cells == ["Community 0", "6", "2.5", "2.5", "optimal", "15", "100.0%"]
    assert sorted(page.locator("#community-0 .node title").all_text_contents()) == sorted(NAMES)
    assert sorted(page.locator("#community-1 .node text").all_text_contents()) == list("pqrs")
    assert page.locator("#community-0 .chords").get_attribute("d").count("M") == 15
    assert page.locator("img, script").count() == 0
    node = page.locator("#community-1 .node").first
    expect(node.locator(".spokes")).to_be_hidden()
    node.locator("circle").hover()
    expect(node.locator(".spokes")).to_be_visible()


def test_surprising_groups_are_explained_and_two_sides_stand_in_columns(report):
    graph = with_hubs(0, sides=True)
    ring = plant(graph, 0, range(1000, 1024, 2), range(1001, 1011, 2), chance=1)
    page = report("--objective", "surprise", rows=graph.edges)
    assert "17 nodes with 60 links among them, where " in page.locator("#community-0 p").first.inner_text()
    assert page.locator("#communities th").all_inner_texts()[2:4] == ["Links", "Expected"]
    nodes = page.locator("#community-0 .node").all()
    columns = {
        (int(n.locator("title").text_content()), n.locator("circle").get_attribute("cx")) for n in nodes
    }
    assert columns == {(node, "120" if node % 2 else "-120") for node in ring}
    assert page.locator("#profile").count() == page.locator(".crowded").count() == 0


def test_a_drawing_keeps_two_clumps_apart(report):
    page = report("-k", 12, rows=[*clique("abcdef"), *clique("pqrstu"), ("a", "p")])
    across = {
        node.locator("title").text_content(): int(node.locator("circle").get_attribute("cx"))
        for node in page.locator(".node").all()
    }
    assert set(sorted(across, key=across.get)[:6]) in (set("abcdef"), set("pqrstu"))


def test_hundreds_of_groups_and_none(report):
    rows = [edge for at in range(0, 3120, 6) for edge in clique(range(at, at + 6))]
    page = report("--objective", "surprise", rows=rows)
    assert page.locator("#communities tbody tr").count() == page.locator(".ring").count() == 500
    expect(page.get_by_text("the first 500 of 520")).to_be_visible()
    page = report("--objective", "surprise", rows=clique("abc"))
    expect(page.get_by_text("no group was found that stands out from chance")).to_be_visible()


def test_the_band_runs_from_the_density_to_its_bound(report):
    rows = np.argwhere(np.triu(np.random.default_rng(0).random((150, 150)) < 0.3, 1)).tolist()
    page = report("-k", 100, "--sizes", "20,40,150", rows=rows)
    table = [row.locator("td").all_text_contents() for row in page.locator("#sizes tbody tr").all()]
    values = [float(row[1]) for row in table] + [float(row[2]) for row in table[::-1]]
    heights = [float(point.split(",")[1]) for point in page.locator(".band").get_attribute("points").split()]
    assert values[0] < values[-1] and np.corrcoef(values, heights)[0, 1] < -0.9999
    assert (page.locator(".node").count(), page.locator(".members tbody tr").count()) == (80, 100)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375


@pytest.mark.parametrize(
    ("row", "drawn"), [((1, 1, 1), 0), ((1, 2, 0), 0), ((1, 2, 1e-9), 1), ((1, 2, 1e12), 1)]
)
def test_tiny_graphs(report, row, drawn):
    page = report("--weight", 3, rows=[row])
    assert page.locator(".ring").count() == drawn
    expect(page.locator("#profile .point").first).to_be_visible()


@pytest.mark.parametrize("flags", [(), ("--node-key", "name", "--label", "Account", "--type", "PAYS")])
def test_its_cypher_opens_the_community(report, server, cypher, flags):
    names = [*NAMES, "two\nlines"]
    load(cypher, [*clique(names), (names[0], "outsider")])
    rows = cypher(report(*flags, env=server.credentials).locator("pre").text_content())
    assert {a["name"] for a, _, _ in rows} == set(names)
    assert sum(r is not None for _, r, _ in rows) == 21


@pytest.mark.parametrize("flags", [("-o", "edges.csv"), ("-o", "absent/x.html"), ("-o", "old.html", "-k", 9)])
def test_a_failed_report_changes_no_file(tmp_path, flags):
    files = {"edges.csv": "1,2\n", "old.html": "kept"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert densek("report", "--file", "edges.csv", *flags, cwd=tmp_path).returncode == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def test_labels_captions_suspects_and_the_backtest(report, server, cypher):
    bank(cypher)
    cypher("MATCH (c:Client {id: 2}) SET c.name = $name", name=NAMES[0])
    flags = [word for key in KEYS for word in ("--node-key", key, "--label", key.split(":")[0])]
    page = report(*flags, "--objective", "leads", "--flag", "bad", env=server.credentials)
    assert page.locator("h2").first.inner_text() == "Suspects" and page.locator("img, script").count() == 0
    assert NAMES[0] in page.locator("#suspects").inner_text()
    assert "2 flagged Clients (such as Phone:" in page.locator("#suspects tbody tr").first.inner_text()
    assert page.locator("#backtest polyline").count() == 4
    assert page.locator("#legend span").all_inner_texts() == ["Client", "Phone", "Email", "flagged"]
    card = page.locator("#community-0")
    said = card.locator("p").first.text_content()
    assert "6 Clients share 3 Phones and 2 Emails. Most shared: Email 0@x.example (3 Clients)" in said
    assert "6 HAS_PHONE" in said and "6 HAS_EMAIL" in said
    fills = card.locator(".node circle").evaluate_all("all => all.map(one => getComputedStyle(one).fill)")
    assert sorted(map(fills.count, set(fills))) == [2, 3, 6] and card.locator(".node.flagged").count() == 2
    assert sum(r is not None for _, r, _ in cypher(card.locator("pre").text_content())) == 12


def test_a_stored_night_with_suspects_totals_and_arrows(browser, server, db, cypher, tmp_path):
    bank(cypher)
    cypher("MATCH (c:Client {id: 40}) SET c.name = $name", name=NAMES[0])
    cypher(
        "UNWIND [[0, 2, 700], [0, 2, 50], [40, 3, 20]] AS row "
        "MATCH (a:Client {id: row[0]}), (b:Client {id: row[1]}) "
        "CREATE (a)-[:SENT]->(:Payment {amount: row[2]})-[:TO]->(b)"
    )
    db.write(**IDENTITIES, flag_property="bad", total_property="amount", track=True)
    command(server, "show", "-o", tmp_path / "night.html")
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "night.html").as_uri())
    assert page.locator("#suspects tbody a[href='#community-0']").count() == 4
    assert "better than chance" in page.locator("#verdict").inner_text()
    assert page.locator(".totals").first.text_content() == (
        f"Total amount: 750 inside, 20 in and 0 out. Main counterparties: Client {NAMES[0]} (sent 20)."
    )
    corners = np.array(re.findall(r"-?\d+", page.locator(".arrows").get_attribute("d")), int).reshape(3, 2)
    levels = {
        node.locator("title").text_content().split(",")[0]: int(node.locator("circle").get_attribute("cy"))
        for node in page.locator("#community-0 .node").all()
    }
    assert np.sign(corners[1, 1] - corners[0, 1]) == np.sign(levels["Client:2"] - levels["Client:0"])
    page.close()


def test_events_are_counted_and_opened(report, server, cypher):
    bank(cypher)
    card = report("--label", "Client", "--via", "Payment", env=server.credentials).locator("#community-0")
    assert "Links by type: 45 Payment." in card.locator("p").first.text_content()
    assert sum(path is not None for _, path in cypher(card.locator("pre").text_content())) == 45
