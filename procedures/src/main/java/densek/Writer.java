package densek;

import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.TerminationGuard;

/** Write-back, by the same rules as in Python. It commits or rolls back with the caller. */
final class Writer {
    private final Transaction tx;
    private final TerminationGuard guard;
    final Set<Long> skipped = new HashSet<>();
    long written, unchanged, removed;

    Writer(Transaction tx, TerminationGuard guard) {
        this.tx = tx;
        this.guard = guard;
    }

    void write(Job job, Projection graph, Answer answer) {
        String label = job.text("writeProperty", "densekCommunity");
        String density = job.text("densityProperty", "densekDensity");
        String score = job.text("scoreProperty", null);
        for (int i = 0; score != null && i < graph.nodes.size(); i++) {
            set(graph.nodes.get(i), score, answer.scores().get(i));
        }
        Nodes members = new Nodes();
        for (int i = 0; i < answer.members().size(); i++) {
            for (long id : answer.members().get(i).stream().filter(graph.nodes::contains).toArray()) {
                set(id, label, (long) i);
                set(id, density, answer.communities().get(i).real("density"));
                members.add(id);
            }
        }
        members.sealed();
        Nodes scope = graph.nodes;
        if (job.value("query") != null && job.picked == null) { // a former member may no longer be in any row
            Nodes wide = new Nodes();
            Nodes.scan(tx, job.names("nodeLabels"), node -> wide.add(Nodes.id(node)));
            scope = wide.sealed();
        }
        scope.stream().filter(id -> !members.contains(id) && !graph.isJobNode(id)).forEach(id -> change(id, node -> {
            remove(node, label);
            remove(node, density);
        }));
    }

    private void set(long id, String property, Number value) {
        boolean exists = change(id, node -> {
            if (current(node, property) instanceof Number old && old.doubleValue() == value.doubleValue()) {
                unchanged++;
            } else {
                node.setProperty(property, value);
                written++;
            }
        });
        if (!exists) {
            skipped.add(id);
        }
    }

    private void remove(Node node, String property) {
        if (current(node, property) != null && node.removeProperty(property) != null) {
            removed++;
        }
    }

    /** Anything but a number is the user's own data, so finding that fails the transaction. */
    private static Object current(Node node, String property) {
        Object value = node.getProperty(property, null);
        if (value != null && !(value instanceof Number) && !property.startsWith("densek")) {
            throw new DensekException(
                    "The node %s has other data in '%s', which writing would destroy. "
                            + "Write another property, or remove that one first.",
                    node.getElementId(), property);
        }
        return value;
    }

    /** Returns false if the node has been deleted, even while waiting for its lock. */
    private boolean change(long id, Consumer<Node> action) {
        guard.check();
        Node node = Nodes.find(tx, id);
        try {
            if (node != null) {
                action.accept(node);
            }
            return node != null;
        } catch (NotFoundException deleted) {
            return false;
        }
    }
}
