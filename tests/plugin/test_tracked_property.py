import pytest
from support import two_rings

pytestmark = pytest.mark.usefixtures("live_service")


def test_a_call_says_that_it_replaces_tracked_numbers(db, cypher):
    two_rings(cypher)
    write = "CALL densek.write({writeProperty: $name}) YIELD notices RETURN notices"
    db.write(track=True, write_property="ring")
    assert cypher(write, name="other") == [([],)]
    [([notice],)] = cypher(write, name="ring")
    assert notice.startswith("'ring' holds tracked community numbers")
