"""Small random graphs in the shapes of Neo4j's public examples, and their loading under other names."""

import itertools
import random
from datetime import UTC, date, datetime, timedelta

START = datetime(2024, 1, 1, tzinfo=UTC)


class Example:
    """Nodes are numbers. Every text value starts with "value", which no output may show."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.labels = []
        self.properties = []
        self.links = []
        self.unique = {}
        self.planted = set()

    def node(self, labels, **properties):
        self.labels.append(labels.split(":"))
        self.properties.append({"id": f"value{len(self.labels) - 1}", **properties})
        return len(self.labels) - 1

    def nodes(self, labels, count):
        return [self.node(labels) for _ in range(count)]

    def link(self, start, kind, end, **properties):
        self.links.append((start, kind, end, properties))

    def pick(self, nodes):
        """The first are the most popular."""
        return nodes[int(len(nodes) * self.random.random() ** 1.7)]

    def some(self, nodes, fewest, most):
        return sorted({self.pick(nodes) for _ in range(self.random.randint(fewest, most))})

    def amount(self):
        return round(self.random.lognormvariate(4, 1), 2)

    def time(self):
        return START + timedelta(minutes=self.random.randrange(500_000))

    def own_details(self, actors, label, kind, rings):
        """Each actor has one of its own, but the members of a ring share a few."""
        shared = {}
        for ring in rings:
            pool = self.nodes(label, 2)
            shared |= {member: self.random.choice(pool) for member in ring}
            self.planted.update(ring)
        for actor in actors:
            self.link(actor, kind, shared[actor] if actor in shared else self.node(label))

    def load(self, cypher, rename=str):
        def quoted(name):
            return "`" + rename(name).replace("`", "``") + "`"

        def renamed(properties):
            return {rename(name): value for name, value in properties.items()}

        nodes = zip(self.labels, self.properties, strict=True)
        cypher(
            "UNWIND $nodes AS row CREATE (n:$(row[0])) SET n = row[1] WITH collect(n) AS nodes "
            "UNWIND $links AS row WITH nodes[row[0]] AS a, nodes[row[2]] AS b, row "
            "CREATE (a)-[r:$(row[1])]->(b) SET r = row[3]",
            nodes=[[[*map(rename, labels)], renamed(properties)] for labels, properties in nodes],
            links=[[start, rename(kind), end, renamed(more)] for start, kind, end, more in self.links],
        )
        for number, (label, name) in enumerate(self.unique.items()):
            unique = f"FOR (n:{quoted(label)}) REQUIRE n.{quoted(name)} IS UNIQUE"
            cypher(f"CREATE CONSTRAINT example{number} {unique}")


def paysim(seed=0):
    g = Example(seed)
    clients = g.nodes("Client", 300)
    rings = [clients[at : at + 7] for at in (20, 120, 220)]
    for label in ("Phone", "Email", "SSN"):
        g.own_details(clients, label, f"HAS_{label.upper()}", rings)
    for mule in g.planted:
        g.labels[mule].append("Mule")
    merchants = g.nodes("Merchant", 60)
    banks = g.nodes("Bank", 3)
    receivers = {"Payment": merchants, "CashIn": merchants, "Transfer": clients, "Debit": banks}
    for client in clients:
        sorts = g.random.choices(list(receivers), (4, 2, 3, 1), k=g.random.randint(3, 9))
        events = [g.node(f"Transaction:{sort}", amount=g.amount(), at=g.time()) for sort in sorts]
        for sort, event in zip(sorts, events, strict=True):
            g.link(client, "PERFORMED", event)
            g.link(event, "TO", g.pick(receivers[sort]))
        for earlier, later in itertools.pairwise(events):
            g.link(earlier, "NEXT", later)
        g.link(client, "FIRST_TX", events[0])
        g.link(client, "LAST_TX", events[-1])
    return g


def p2p(seed=0):
    g = Example(seed)
    users = [g.node("User", fraudMoneyTransfer=int(at % 40 == 0)) for at in range(280)]
    for label, kind, most in (("Card", "HAS_CC", 5), ("Device", "USED", 2), ("IP", "HAS_IP", 8)):
        details = []
        for user in users:
            for _ in range(g.random.randint(1, most)):
                is_new = not details or g.random.random() < 0.85
                details.append(g.node(label) if is_new else g.random.choice(details))
                g.link(user, kind, details[-1], since=g.time().isoformat())
    ring = g.nodes("User", 8)
    for card in g.nodes("Card", 6):
        for user in ring:
            g.link(user, "HAS_CC", card, since=g.time().isoformat())
    for _ in range(900):
        g.link(g.pick(users), "P2P", g.pick(users), totalAmount=g.amount(), at=int(g.time().timestamp()))
    for user in users[250:]:
        g.link(g.pick(users), "REFERRED", user)
    return g


def claims(seed=0):
    """Insurance: a claim points to all its parties, and a customer's details point to the customer."""
    g = Example(seed)
    customers = g.nodes("Customer", 200)
    for label in ("Phone", "Address"):
        g.own_details(customers, label, "BELONGS_TO", [customers[50:56], customers[90:97]])
    g.links = [(end, kind, start, {}) for start, kind, end, _ in g.links]
    garages = g.nodes("Garage", 70)
    countries = g.nodes("Country", 4)
    for customer in customers:
        g.link(customer, "LIVES_IN", g.pick(countries))
    for _ in range(800):
        claim = g.node("Claim", filed=g.time().date(), cost=g.amount())
        g.link(claim, "FILED_BY", g.random.choice(customers))
        g.link(claim, "REPAIRED_AT", g.pick(garages))
    return g


def movies(seed=0):
    g = Example(seed)
    people = g.nodes("Person", 130)
    genres = g.nodes("Genre", 5)
    for _ in range(40):
        movie = g.node("Movie", released=g.random.randint(1975, 2012))
        for kind, pool, fewest, most in (
            ("ACTED_IN", people[:100], 3, 7),
            ("DIRECTED", people[95:125], 1, 1),
            ("PRODUCED", people[115:127], 0, 1),
            ("REVIEWED", people[127:], 0, 1),
        ):
            for person in g.some(pool, fewest, most):
                g.link(person, kind, movie)
        for genre in g.some(genres, 1, 3):
            g.link(movie, "IN_GENRE", genre)
    g.link(people[127], "FOLLOWS", people[128])
    g.link(people[129], "FOLLOWS", people[128])
    g.unique = {"Person": "id", "Movie": "id"}
    return g


def northwind(seed=0):
    g = Example(seed)
    customers = g.nodes("Customer", 91)
    products = g.nodes("Product", 77)
    suppliers = g.nodes("Supplier", 29)
    categories = g.nodes("Category", 8)
    employees = g.nodes("Employee", 9)
    for product in products:
        g.link(g.random.choice(suppliers), "SUPPLIES", product)
        g.link(product, "PART_OF", g.random.choice(categories))
    for employee in employees[1:]:
        g.link(employee, "REPORTS_TO", employees[0])
    for number in range(500):
        order = g.node("Order", number=10_248 + number, freight=g.amount(), ordered=str(g.time().date()))
        g.link(g.pick(customers), "PURCHASED", order)
        g.link(g.pick(employees), "SOLD", order)
        for product in g.some(products, 1, 4):
            g.link(order, "ORDERS", product, quantity=g.random.randint(1, 40))
    return g


def citations(seed=0):
    g = Example(seed)
    authors = g.nodes("Author", 250)
    venues = g.nodes("Venue", 4)
    articles = []
    for _ in range(300):
        article = g.node("Article", published=date(2000 + len(articles) // 20, 1, 1))
        g.link(article, "VENUE", g.pick(venues))
        for author in g.some(authors, 1, 5):
            g.link(article, "AUTHOR", author)
        for cited in g.some(articles, 1, 7) if articles else ():
            g.link(article, "CITED", cited)
        articles.append(article)
    return g


def football(seed=0):
    """Both teams point to a match, and every node also has one label in common."""
    g = Example(seed)
    teams = g.nodes("Entity:Team", 60)
    leagues = g.nodes("Entity:League", 3)
    for at, team in enumerate(teams):
        g.link(team, "PLAYS_IN", leagues[at // 20])
    for _ in range(400):
        first = 20 * g.random.randrange(3)
        match = g.node("Entity:Match", on=g.time(), attendance=g.random.randint(3, 60) * 1000)
        for team in g.random.sample(teams[first : first + 20], 2):
            g.link(team, "PLAYED", match)
    return g


def logins(seed=0):
    g = Example(seed)
    for user in g.nodes("User", 150):
        devices = g.nodes("Device", g.random.randint(1, 2))
        if user % 10:  # so the first of every ten shares with the next
            devices += g.properties[user - 1].pop("devices", [])
        else:
            g.properties[user]["devices"] = devices
        for _ in range(g.random.randint(4, 10)):
            login = g.node("Login", at=g.time())
            g.link(login, "BY", user)
            g.link(login, "FROM", g.random.choice(devices))
    return g


def busy_accounts(seed=0):
    """One type leads into and out of each transfer, and every account has more than are looked at."""
    g = Example(seed)
    accounts = g.nodes("Account", 25)
    for _ in range(1500):
        transfer = g.node("Transfer")
        sender, receiver = g.random.sample(accounts, 2)
        g.link(sender, "FLOW", transfer)
        g.link(transfer, "FLOW", receiver)
    return g
