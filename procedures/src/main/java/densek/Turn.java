package densek;

import java.lang.reflect.Proxy;
import java.util.List;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.security.AuthorizationViolationException;

/** One writer of a property at a time, until the caller's transaction ends. write/locks.py has the scheme. */
final class Turn {
    private static final Label LOCK = Label.label("DensekLock");
    private static final int LONGEST = 200; // code points of a name that count, as in locks.py
    private static final long NO_NODE = 1L << 61; // far above the ids that any store hands out

    private Turn() {}

    /** Waits for other writers. Returns false if the user may not take the locks that Python's writers share. */
    static boolean take(Transaction tx, List<String> properties) {
        List<String> names = properties.stream().sorted().toList();
        names.forEach(name -> tx.acquireWriteLock(standIn(name)));
        try {
            for (String kind : List.of("turn:", "commit:")) {
                names.forEach(name -> lockValue(tx, kind + start(name)));
            }
            return true;
        } catch (AuthorizationViolationException denied) {
            return false;
        }
    }

    /** Before the constraint exists, this keeps it from being created, and so makes Python's writers wait too. */
    private static void lockValue(Transaction tx, String value) {
        Node lock = tx.createNode(LOCK);
        try {
            lock.setProperty("name", value);
        } finally {
            lock.delete();
        }
    }

    /** A procedure that writes cannot create the constraint, so calls also lock an id that is no node's. */
    private static Node standIn(String name) {
        Long id = NO_NODE + Integer.toUnsignedLong(name.hashCode());
        return (Node) Proxy.newProxyInstance(
                Node.class.getClassLoader(), new Class<?>[] {Node.class}, (self, method, arguments) -> {
                    if (method.getName().equals("getId")) {
                        return id;
                    }
                    throw new UnsupportedOperationException(method.getName());
                });
    }

    private static String start(String name) {
        return name.substring(0, name.offsetByCodePoints(0, Math.min(LONGEST, name.codePointCount(0, name.length()))));
    }
}
