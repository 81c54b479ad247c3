"""A graph as each tool writes it. A writer takes rows of (source, target, amount), on nodes from 1."""

import gzip
import io
from typing import Any, NamedTuple

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

TREES = ("ash", "birch", "cedar", "elm", "fir", "oak", "pine", "rowan", "teak", "yew", "larch", "maple")


class Writer(NamedTuple):
    write: Any
    name: Any = int  # the id that node v comes back with
    weight: Any = "amount"
    sides: Any = None


def tree(v):
    return TREES[(v - 1) % len(TREES)] + "s" * ((v - 1) // len(TREES))


def nodes_of(rows):
    return sorted({v for row in rows for v in row[:2]})


def lines(top, row, bottom="", name=int, weight="amount", sides=None, node=""):
    """In a pattern, u and v are the ids, w the amount, i and j the row from 0 and 1, n and m the sizes."""

    def write(rows):
        sizes = {"n": len(nodes_of(rows)), "m": len(rows), "total": sum(w for *_, w in rows)}
        listed = [node.format(k=v, tree=tree(v)) for v in nodes_of(rows) if node]
        body = [
            row.format(
                u=name(u), v=name(v), a=u, b=v, w=w, i=i, j=i + 1, day=i % 28 + 1, kind=("pp", "pd")[i % 2]
            )
            for i, (u, v, w) in enumerate(rows)
        ]
        parts = [top.format(**sizes), *listed, *body, bottom.format(u=name(rows[0][0]), **sizes)]
        return "\n".join(filter(None, parts)) + "\n"

    return Writer(write, name, weight, sides)


def by_networkx(save, name=tree, key="amount", **options):
    def write(rows):
        save(
            nx.Graph([(name(u), name(v), {"kind": "a, b", key: w}) for u, v, w in rows]),
            out := io.BytesIO(),
            **options,
        )
        return out.getvalue()

    return Writer(write, name, key)


def by_arrow(save, name=int, columns=("tx_id", "sender", "receiver", "amount"), kind=None):
    def write(rows):
        ends = [pa.array([name(row[side]) for row in rows]) for side in (0, 1)]
        ends = [end.cast(kind) if kind else end for end in ends]
        save(
            pa.table([range(len(rows)), *ends, [row[2] for row in rows]], names=columns), out := io.BytesIO()
        )
        return out.getvalue()

    return Writer(write, name)


def ipc(new):
    def save(table, out):
        with new(out, table.schema) as writer:
            writer.write(table)

    return save


def by_pandas(times, name=int, columns=("u", "v", "amount"), weight="amount", **options):
    def write(rows):
        text = pd.DataFrame([(name(u), name(v), w) for u, v, w in rows], columns=columns).to_csv(**options)
        for _ in range(times - 1):
            text = pd.read_csv(io.StringIO(text)).to_csv()
        return text

    return Writer(write, name, weight)


def matrix(name=tree, **options):
    def write(rows):
        graph = nx.Graph([(name(u), name(v), {"weight": w}) for u, v, w in rows])
        return nx.to_pandas_adjacency(graph, sorted(graph)).to_csv(**options)

    return Writer(write, name, "value")


def sif(mark):
    def write(rows):
        targets = {u: [tree(v) for other, v, _ in rows if other == u] for u in nodes_of(rows)}
        return "\n".join(mark.join([tree(u), *(["pp", *vs] if vs else [])]) for u, vs in targets.items())

    return Writer(write, tree, None)


def spaced(v):
    return f"{tree(v).title()} Lane"


def coded(v):
    return f"C{100 + v}"


GRAPHML = '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
BOX = "+------------------------------+"

NEO4J = {
    "import": lines(":START_ID,:END_ID,:TYPE,amount:float", "{u},{v},PAYS,{w}"),
    "import, named": lines(
        "amount:double,payee:END_ID(Acct),:TYPE,tags:string[],payer:START_ID(Acct)",
        "{w},{v},PAYS,a;b;c;d;e;f;g,{u}",
    ),
    "import, semicolons": lines(":START_ID(A){{id-type:string}};amount;:END_ID(A)", "{u};{w};{v}", name=tree),
    "import, two groups": lines(
        ":START_ID(Member)|:END_ID(Item)|amount", "{u}|{v}|{w}", sides=("Member", "Item")
    ),
    "APOC": lines(
        '"_id","_labels","amount","note","_start","_end","_type","amount"',
        ',,,,"{u}","{v}","PAYS","{w}"',
        node='"{k}",":Acct","7","{tree}, and\nso on",,,,',
    ),
    "APOC, types": lines(
        "_id:id,_labels:label,_start:id,_end:id,_type:label,amount:float",
        ",,{u},{v},PAYS,{w}",
        node="{k},:A,,,,",
    ),
    "APOC, query": lines('"payer","payee","amount"', '"{u}","{v}","{w}"', '"{u}","",""', tree),
    "APOC, GraphML": lines(
        GRAPHML + '<graph id="G" edgedefault="directed">',
        '<edge id="e{i}" source="{u}" target="{v}" label="PAYS"><data key="amount">{w}</data></edge>',
        "</graph></graphml>",
        "n{}".format,
        node='<node id="n{k}" labels=":Acct"><data key="labels">:Acct</data></node>',
    ),
    "Bloom": lines(
        "~start_node_id,~start_node_labels,~start_node_property_name,~relationship_type,amount,~end_node_id",
        "{u},Acct,x{a},PAYS,{w},{v}",
        name="4:ab-01:{}".format,
    ),
    "Gremlin": lines("~id,~from,~to,~label,amount:Double", "e{i},{u},{v},pays,{w}", name=tree),
    "Browser": lines("\ufeffa.name,b.name", "{u},{v}", "{u},null", tree, None),
    "Browser, several properties": lines(
        "a.name,a.born,type(r),r.amount,b.name,b.born", "{u},19{a},PAYS,{w},{v},19{b}", "", spaced, "r.amount"
    ),
    "Browser, quoted twice": lines("p,q,amount", '"""{u}""","""{v}""",{w}', '"""{u}""",null,null', spaced),
    "cypher-shell": lines("a.name, b.name, amount", '"{u}", "{v}", {w}', '"{u}", NULL, NULL', spaced),
    "cypher-shell, ids": lines("id(a), id(b), amount", "{u}, {v}, {w}", "{u}, NULL, NULL"),
    "cypher-shell, lists": lines(
        "x, r, y, tags, amount",
        '"{u}", [:PAYS {{a: 1, b: 2}}], "{v}", ["say \\"a, b\\"", "c"], {w}',
        name=tree,
    ),
    "cypher-shell, verbose": lines(
        f"{BOX}\n| x | y | amount |\n{BOX}",
        '| "{u}"  | "{v}" | {w} |',
        BOX + "\n\n{m} rows\nready to start consuming query after 9 ms, results consumed after another 1 ms",
        spaced,
    ),
}

TEXT = {
    "plain": lines("", "{u} {v} {w}", weight=3),
    "SIF": lines("", "{u}\t{kind}\t{v}", name=spaced, weight=None),
    "SIF, numbers": lines("", "{u} pp {v}", weight=None),
    "SIF, several targets": sif("\t"),
    "SIF, spaces": sif(" "),
    "triples": lines("subject,predicate,object", "{u},knows,{v}", name=tree, weight=None),
    "N-Triples": lines("", "{u} <http://x.org/p> {v} .", name="<http://x.org/{}>".format, weight=None),
    "arrows": lines("", "{u} -> {v}", name=spaced, weight=None),
    "double colons": lines("", "{u}::{v}::{w}::97830{i}", weight=3),
    "double colons, names": lines("from::to::amount", "{u}::{v}::{w}", name=spaced),
    "double bars": lines("from||to||amount", "{u}||{v}||{w}", name=tree),
    "colons in ids": lines("", "{u} {v} {w}", name="fe80::{}".format, weight=3),
    "networkx": by_networkx(nx.write_edgelist),
    "networkx, commas": by_networkx(nx.write_edgelist, spaced, delimiter=","),
    "networkx, numpy": lines("", "{u} {v} {{'old': {{'amount': 1}}, 'amount': np.float64({w})}}"),
    "networkx, tuples": lines("", "{u} {v} {{}}", name="({}, 0)".format, weight=None),
    "KONECT": lines("% sym positive\n% {m} {n} {n}", "{u} {v}\t{w} ", weight=3),
    "KONECT, two sides": lines("% bip posweighted", "{u}\t{v}\t{w}", weight=3, sides=("source", "target")),
    "size line": lines("{n}\t{m}", "{u}\t{v}\t{w}", name=lambda v: 1000 * v, weight=3),
    "size line, same width": lines("{n}\t{m}", "{u}\t{v}", name=lambda v: 1000 * v, weight=None),
    "size line, names": lines("{n} {m}", "{u} {v}", name=tree, weight=None),
    "dollars": lines("from,to,amount", '{u},{v},"${w:,.2f}"', name=tree),
    "euros": lines("Datum;Auftraggeber;Empfänger;Betrag", "{day:02}.03.2024;{u};{v};{w:,.2f} €", "", tree, 4),
    "currency codes": lines("from,to,amount", "{u},{v},CHF {w}"),
    "totals": lines("from,to,amount", "{u},{v},{w}", "Total,,{total}"),
    "totals, counted": lines("from,to,amount", "{u},{v},{w}", "Grand Total,{m},{total}", tree),
    "totals, by the date": lines(
        "date,payer,payee,amount", "2024-03-{day:02},{u},{v},{w}", "Total,{m},{m},{total}"
    ),
    "pandas": by_pandas(1),
    "pandas, saved thrice": by_pandas(3, tree, ("p", "q", "amount")),
    "pandas, numbered": by_pandas(1, columns=None, weight=4),
    "pandas, numbered twice": by_pandas(2, tree, None, 5),
    "pandas, numbered, no index": by_pandas(1, tree, None, 3, index=False),
    "pandas, no header": by_pandas(1, tree, weight=4, header=False),
    "R": lines('"p" "q" "amount"', '"{j}" "{u}" "{v}" {w}', name=tree),
    "dates first, no header": lines("", "2024-03-{day:02} 10:00,{u},{v},{w}", name=coded, weight=4),
    "matrix": matrix(),
    "matrix, Gephi": matrix(spaced, sep=";"),
    "matrix, numbered": matrix(int),
    "matrix, bare": matrix(int, header=False, index=False, sep=" "),
}

FORMATS = {
    "Matrix Market": lines(
        "%%matrixmarket matrix coordinate REAL general\n % x\n {n} {n} {m}", " {u} {v} {w}", weight=3
    ),
    "Matrix Market, damaged": lines(
        "%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}", "{v} {u}", weight=None
    ),
    "Matrix Market, cut banner": lines("%%MatrixMarket\n{n} {n} {m}", "{u} {v} {w}", weight="value"),
    "Matrix Market, no sizes": lines("%MatrixMarket matrix coordinate real", "{u} {v} {w}", weight="value"),
    "DIMACS": lines("c note\np edge {n} {m}", "e {u} {v} {w}", weight="value"),
    "GML": by_networkx(nx.write_gml),
    "GraphML": by_networkx(nx.write_graphml),
    "GEXF": by_networkx(nx.write_gexf),
    "GEXF, weights": by_networkx(nx.write_gexf, key="weight", version="1.1draft"),
    "Pajek": by_networkx(nx.write_pajek, spaced, "weight"),
    "Pajek, bare": lines("% note\n*Vertices {n}\n*Arcs\n*Edges", "{u} {v} {w} c Blue", weight="weight"),
    "Parquet": by_arrow(pq.write_table),
    "Parquet, names": by_arrow(pq.write_table, tree, kind=pa.dictionary(pa.int8(), pa.string())),
    "Parquet, floats": by_arrow(pq.write_table, kind=pa.float64()),
    "Arrow file": by_arrow(ipc(pa.ipc.new_file), tree, kind=pa.large_string()),
    "Arrow stream": by_arrow(ipc(pa.ipc.new_stream), kind=pa.uint16()),
}
FORMATS["Parquet, gzip"] = Writer(lambda rows: gzip.compress(FORMATS["Parquet"].write(rows)))

WRITERS = NEO4J | TEXT | FORMATS
