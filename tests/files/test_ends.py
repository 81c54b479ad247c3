"""Which columns are the ends, in files and in DataFrames."""

import io

import pandas as pd
import pyarrow as pa
import pytest
from files.writers import tree
from support import edges_of

import neo4j_densek as dk
from neo4j_densek._graph.columns import ends, sample
from neo4j_densek._graph.columns.candidates import Candidates

PAIRS = [(1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4), (4, 5), (5, 6)]
# Headers of well-known data sets and of everyday exports. In a row, u and v are the ends.
TABLES = {
    "step,type,amount,nameOrig,oldbalanceOrg,newbalanceOrig,nameDest,oldbalanceDest,newbalanceDest,isFraud": (
        "1,{kind},{w},{u},0.0,0.0,{v},0.0,0.0,0"
    ),
    "TX_ID,SENDER_ACCOUNT_ID,RECEIVER_ACCOUNT_ID,TX_TYPE,TX_AMOUNT": "10{i},{u},{v},{kind},{w}",
    "tran_id,orig_acct,bene_acct,tx_type,base_amt,tran_timestamp": "{i},{u},{v},{kind},{w},{date}T00:00:00Z",
    "Timestamp,From Bank,Account,To Bank,Account,Amount Paid": "{date} 00:20,01{a},{u},01{b},{v},{w}",
    "Timestamp,From Bank,Account,To Bank,Account.1,Amount Paid": "{date} 00:20,01{a},{u},01{b},{v},{w}",
    "Time,Date,Sender_account,Receiver_account,Sender_bank_location,Receiver_bank_location": (
        "10:35:19,{date},{u},{v},UK,UAE"
    ),
    "hash,nonce,block_number,from_address,to_address,value": "0xab{i},{a},77,{u},{v},{w}",
    "from_bank,to_bank,from_account,to_account": "{a},{b},{u},{v}",
    "year,from_bank,to_bank,amount": "2020,{u},{v},{w}",
    "Date,Payer Name,Payee Name,Memo": "3/{a}/2024,{u},{v},rent {i}",
    "Payee,Reference,Payer": "{v},R-{i},{u}",
    "debtorIban,debtorName,creditorIban,creditorName": "{u},x{a},{v},x{b}",
    "id,debit_account,credit_account,debit_amount,credit_amount": "{i},{u},{v},{w},{w}",
    "call_id,start_time,end_time,caller,callee": "{i},10:0{i},11:0{i},{u},{v}",
    "srcip,sport,dstip,dsport,proto": "{u},80{i},{v},53,udp",
    "Flow ID,Source IP,Source Port,Destination IP,Destination Port": "f{i},{u},80{i},{v},443",
    "YEAR,MONTH,AIRLINE,ORIGIN_AIRPORT,DESTINATION_AIRPORT": "2015,1,AS,{u},{v}",
    "ride_id,rideable_type,start_station_name,start_station_id,end_station_name,end_station_id": (
        "R{i},{kind},x{a},{u},x{b},{v}"
    ),
    "SOURCE_SUBREDDIT\tTARGET_SUBREDDIT\tPOST_ID\tTIMESTAMP": "{u}\t{v}\tp{i}\t{date}",
    "txId1,txId2": "{u},{v}",
    "score,protein1,protein2": "{w},{u},{v}",
    "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B": "{u}\t{kind}\t{v}",
    "head,relation,tail": "{u},r{i},{v}",
    "from,to,employer,employee": "{date},{date},{u},{v}",
    "user_id,user_name,friend_id,friend_name": "{u},x{a},{v},x{b}",
    "TRANSACTION_ID,TX_DATETIME,CUSTOMER_ID,TERMINAL_ID,TX_AMOUNT": "{i},{date},{u},{v},{w}",
    "review_id,user_id,business_id,stars,text": "r{i},{u},{v},{a},good {i}",
    "step,customer,age,gender,zipcodeOri,merchant,category,amount": "0,{u},{a},M,28007,{v},{kind},{w}",
    "userId,movieId,rating,timestamp": "{u},{v},4.0,96498270{i}",
    "order_id,product_id,quantity": "{u},{v},{a}",
    "person,friend,from_city,to_city": "{u},{v},x{a},x{b}",
    "user,item,feature1,feature2": "{u},{v},{a},{b}",
    "id,user_id,friend_id": "{i},{u},{v}",
    "n,r,m": "{u},[{i}],{v}",
    "when,p,q": "2024-0{a},{u},{v}",
    "id,p,q": "{i},{u},{v}",
    "Unnamed: 0.1,Unnamed: 0,index,p,q,amount": "{i},{i},{i},{u},{v},{w}",
    "fecha,ordenante,destinatario,importe": "0{a}/03/2024,{u},{v},{w}",
    "a,weight,b": "{u},{w},{v}",
}


def table(header, row, name=int):
    fields = (
        {"u": name(u), "v": name(v), "a": u, "b": v, "i": i, "w": 10.5 * i, "kind": ("CASH", "WIRE")[i % 2]}
        for i, (u, v) in enumerate(PAIRS)
    )
    return "\n".join([header, *(row.format(date=f"2024-03-1{one['i']}", **one) for one in fields)]).lstrip()


@pytest.mark.parametrize("name", [int, tree])
@pytest.mark.parametrize("header", TABLES)
def test_the_ends_are_found(read, header, name):
    text, edges = table(header, TABLES[header], name), {(name(u), name(v)): 1 for u, v in PAIRS}
    assert edges_of(read(text)) == edges
    frame = pd.read_csv(io.StringIO(text), sep="\t" if "\t" in header else ",")
    assert edges_of(dk.Graph.from_edges(frame)) == edges


@pytest.mark.parametrize(
    ("header", "row", "why"),
    [
        ("date,account", "{date},{u}", "'date' holds dates"),
        ("date,account,amount", "{date},{u},{w}", "'date' holds dates.*1 'date', 2 'account', 3 'amount'"),
        ("transaction_id,account,type,amount", "T{i},{u},{kind},{w}", "an id for each row"),
        ("id,p,q,r", "{i},{u},x{i},y{a}", "an id for each row"),
        ("account,status,amount", "{u},{kind},{w}", "'status' holds categories"),
        ("from_country,from_city,to_country,to_city", "x{a},y{a},x{b},y{b}", "describe the same node"),
        ("", "{i},{u},{v}", r"may hold row numbers.*1 \(such as '0'\)"),
        ("", "{kind},{u},{v}", "may hold categories"),
        ("", "170000000{a},{u},{v}", "may hold times"),
    ],
)
def test_ends_that_cannot_be_told_are_refused(read, header, row, why):
    text = table(header, row.replace("{i},{u},{v}", "{i},{v},{u}"))
    with pytest.raises(dk.InputError, match=f"{why}.*Set source and target"):
        read(text)
    with pytest.raises(dk.InputError, match="Set source and target"):
        dk.Graph.from_edges(pd.read_csv(io.StringIO(text), header=0 if header else None))
    assert read(text, source=1, target=2).edge_count > 0


def column(name, *cells):
    return sample.Column(name, " ".join(cells).split())


NODES, OTHERS, COUNT = "a a a b b c d e", "b c d c d d e f", "1 2 3 4 5 6 7 8"
RULES = {
    ends.only_two_columns: ([("id", COUNT), ("type", OTHERS)], (0, 1)),
    ends.named_as_ends: ([("x", COUNT), ("payee", OTHERS), ("payer", NODES)], (2, 1)),
    ends.a_hierarchy: ([("id", COUNT), ("name", NODES), ("manager_id", "1 1 1 2 2 3 3 4")], (0, 2)),
    ends.a_pair_in_front: ([("order_id", COUNT), ("product_id", NODES), ("aisle", OTHERS)], (0, 1)),
    ends.ids_with_a_point: ([(None, "1.1 1.2"), (None, "1.2 2.1"), (None, "5 6")], (0, 1)),
    ends.relation_in_the_middle: ([(None, NODES), (None, "p q " * 4), (None, OTHERS)], (0, 2)),
    ends.unnamed_key_in_front: ([(None, COUNT), (None, NODES), (None, OTHERS)], (1, 2)),
    ends.a_pair_further_on: ([(None, COUNT), (None, "p q " * 4), (None, NODES), (None, OTHERS)], (2, 3)),
    ends.first_two: ([(None, COUNT), (None, "2 3 4 5 6 7 8 9"), (None, "3 1 5 2 9 4 2 7")], (0, 1)),
    ends.what_is_left: ([("day", COUNT), ("p", NODES), ("note", "x " * 8), ("q", OTHERS)], (1, 3)),
}


def test_a_damaged_matrix_is_no_edge_list(read):
    with pytest.raises(dk.InputError, match="look like a matrix"):
        read(",a,b,c,d\na,#DIV/0!,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\n")


@pytest.mark.parametrize("rule", [rule for rule in ends.RULES if not rule.__name__.startswith("not_")])
def test_each_rule_decides_a_table_that_no_earlier_one_does(rule):
    columns, expected = RULES[rule]
    candidates = Candidates([column(*one) for one in columns])
    assert not any(earlier(candidates) for earlier in ends.RULES[: ends.RULES.index(rule)])
    assert rule(candidates) == expected


@pytest.mark.parametrize(
    ("what", "holds", "does_not"),
    [
        ("row numbers", ("No", COUNT), ("No", "4 9 4")),
        ("dates or times", (None, "1-Mar-2024 2024-03-01T10:00:00+01:00 9:30"), (None, "10.1.20.24 4:ab:12")),
        ("an id for each row", ("order_id", COUNT), ("order_id", "1 1 2")),
        ("amounts", (None, "1.5 $2"), (None, "1.0 2.0")),
        ("free text", ("Memo", "rent car"), ("comment_id", "c1 c1")),
        ("categories", ("type", "a b a"), ("type", *map(str, range(99)))),
    ],
)
def test_what_holds_no_nodes(what, holds, does_not):
    assert (sample.why_no_nodes(column(*holds)), sample.why_no_nodes(column(*does_not))) == (what, None)


def test_one_end_that_is_named_finds_its_mate(read):
    text = "from_id,to_id,from_name,to_name\n1,2,a,b\n"
    assert read(text, source="from_name").ids.tolist() == ["a", "b"]
    assert read(text, target=2).ids.tolist() == [1, 2]


def test_one_name_for_two_columns(read):
    text = "x,y,Account,Account\n1,2,a,b\n3,4,b,c\n"
    for target in ("Account", "Account.1"):
        assert read(text, source="Account", target=target).ids.tolist() == ["a", "b", "c"]


def test_a_code_and_its_name_are_no_edge(read):
    with pytest.raises(dk.InputError, match="describe the same node"):
        read("".join(f"L{i % 5},{400 + i % 5},P{i % 7},{i % 7},P{i % 9},{i % 9}\n" for i in range(40)))


def test_the_head_of_a_sorted_file_does_not_mislead(read):
    rows = [f"u{i % 400},shop{i // 400},note{i % 50}\n" for i in range(20_000)]
    assert read("".join(rows)).node_count == 450


@pytest.mark.parametrize("kind", [pd.DataFrame, pa.table])
def test_an_id_is_one_node_as_a_number_and_as_text(kind):
    assert dk.Graph.from_edges(kind({"a": [1, 2], "b": ["2", "3"]})).ids.tolist() == [1, 2, 3]
    assert dk.Graph.from_edges(kind({"a": [1, 2], "b": ["2", "x"]})).ids.tolist() == ["1", "2", "x"]
    assert dk.Graph.from_edges(kind({"a": [1, 2], "b": ["y", "x"]})).ids.tolist() == [1, 2, "x", "y"]
