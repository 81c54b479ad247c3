package densek;

import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.ResourceIterable;
import org.neo4j.graphdb.ResourceIterator;
import org.neo4j.graphdb.Transaction;

/**
 * A set of node ids: added to, then sealed, then read. Integer ids are deprecated but far cheaper than element
 * ids, and none is reused while the caller's transaction is open.
 */
@SuppressWarnings("removal")
final class Nodes {
    private long[] ids = new long[16];
    private int size;
    private BitSet bits;

    static Nodes of(LongBuffer ids) {
        Nodes nodes = new Nodes();
        for (int i = 0; i < ids.limit(); i++) {
            nodes.add(ids.get(i));
        }
        return nodes.sealed();
    }

    static long id(Node node) {
        return node.getId();
    }

    /** The node, or null if it has been deleted. */
    static Node find(Transaction tx, long id) {
        try {
            return tx.getNodeById(id);
        } catch (NotFoundException deleted) {
            return null;
        }
    }

    /** Visits the nodes with any of the labels, some maybe twice; with no labels, every node. */
    static void scan(Transaction tx, List<String> labels, Consumer<Node> visit) {
        if (labels.isEmpty()) {
            try (ResourceIterable<Node> all = tx.getAllNodes()) {
                all.forEach(visit);
            }
        }
        for (String label : labels) {
            try (ResourceIterator<Node> some = tx.findNodes(Label.label(label))) {
                some.forEachRemaining(visit);
            }
        }
    }

    void add(long id) {
        if (size == ids.length) {
            ids = Arrays.copyOf(ids, 2 * size);
        }
        ids[size++] = id;
    }

    Nodes sealed() {
        Arrays.sort(ids, 0, size);
        int kept = 0;
        for (int i = 0; i < size; i++) {
            if (kept == 0 || ids[i] != ids[kept - 1]) {
                ids[kept++] = ids[i];
            }
        }
        size = kept;
        if (size > 0 && ids[size - 1] < Math.min(Integer.MAX_VALUE, 256L * size)) {
            bits = new BitSet();
            stream().forEach(id -> bits.set((int) id));
        }
        return this;
    }

    boolean contains(long id) {
        return bits == null ? Arrays.binarySearch(ids, 0, size, id) >= 0 : id < bits.size() && bits.get((int) id);
    }

    int size() {
        return size;
    }

    long get(int index) {
        return ids[index];
    }

    LongStream stream() {
        return Arrays.stream(ids, 0, size);
    }
}
