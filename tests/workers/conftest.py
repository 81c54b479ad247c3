import pytest
from support import eventually


class Jobs:
    """Job nodes as a user makes and watches them: with plain Cypher."""

    def __init__(self, cypher):
        self._cypher = cypher

    def add(self, **properties):
        return self._cypher(
            "CREATE (j:DensekJob {status: 'QUEUED'}) SET j += $p RETURN elementId(j)", p=properties
        )[0][0]

    def get(self, job):
        return self._cypher("MATCH (j) WHERE elementId(j) = $job RETURN properties(j)", job=job)[0][0]

    def reaches(self, job, *statuses):
        return eventually(lambda: (found := self.get(job))["status"] in statuses and found)

    def ended(self, job):
        return eventually(lambda: "finishedAt" in (found := self.get(job)) and "token" not in found and found)


@pytest.fixture
def jobs(cypher):
    return Jobs(cypher)


@pytest.fixture
def worker(serve, server, cypher):
    return lambda *flags: serve("--poll", 0.1, *flags, **server.credentials)
