package densek;

import java.lang.reflect.Array;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.TerminationGuard;

/** Which nodes are a job's to change, by the rules of _database/write/holders.py. */
final class Scope {
    private final Transaction tx;
    private final TerminationGuard guard;
    private final Job job;
    private final Nodes projected;
    private final List<String> labels, spared, via, excluded;
    final String listProperty; // null without overlap
    private final boolean wide, byLabels;

    Scope(Transaction tx, TerminationGuard guard, Job job, Nodes projected) {
        this.tx = tx;
        this.guard = guard;
        this.job = job;
        this.projected = projected;
        labels = job.names("nodeLabels");
        spared = job.names("clearOutside");
        via = job.listed("viaLabels");
        excluded = job.listed("excludeLabels");
        listProperty = job.flag("overlap", false) ? job.text("overlapProperty", "densekCommunities") : null;
        wide = job.picked == null && job.value("query") != null; // a former member may be in no row
        byLabels = job.picked == null && job.value("query") == null && job.value("gdsGraph") == null;
    }

    boolean clearsOutside() {
        return !spared.isEmpty();
    }

    boolean excludesLabels() {
        return !excluded.isEmpty();
    }

    /** Visits the user's nodes that have the property. For picked nodes, the rest matter only if they are cleared. */
    void holders(String property, Consumer<Node> visit) {
        Consumer<Node> ifHolding = node -> {
            guard.check();
            try {
                if (node != null && node.hasProperty(property) && !hasAny(node, job.hiddenLabels)) {
                    visit.accept(node);
                }
            } catch (NotFoundException deleted) {
                // A transaction is no snapshot: another one has just removed it.
            }
        };
        if (job.picked != null && !clearsOutside()) {
            job.picked.stream().forEach(id -> ifHolding.accept(Nodes.find(tx, id)));
        } else {
            Nodes.scan(tx, List.of(), ifHolding);
        }
    }

    /**
     * Whether the node is the job's to change in these properties. One that gained the label after the projection
     * or whose label is excluded, counts if it has the first two, as we write them: another run made it a member.
     * An event counts only for our own names.
     */
    boolean inside(Node node, String... properties) {
        if (projected.contains(Nodes.id(node))) {
            return true;
        }
        if (hasAny(node, via) && !Stream.of(properties).allMatch(Scope::isOurName)) {
            return false;
        }
        boolean paired = Stream.of(properties).limit(2).allMatch(node::hasProperty)
                && Stream.of(properties).allMatch(name -> removable(node, name));
        boolean leftOut = hasAny(node, excluded);
        boolean wouldBeProjected = byLabels || leftOut && (wide || isPicked(node));
        return (wide && !leftOut || wouldBeProjected && paired) && (labels.isEmpty() || hasAny(node, labels));
    }

    /** For a node that is not inside: whether no label of the job's, and no spared one, accounts for it. */
    boolean outside(Node node) {
        boolean everything = labels.isEmpty() && (wide || byLabels) && !hasAny(node, via);
        return !everything && !hasAny(node, labels) && !hasAny(node, spared);
    }

    /** Anything but a number is the user's own data, which a write would destroy. */
    void spareOtherData(String property) {
        if (!isOurName(property)) {
            holders(property, node -> {
                if (!numeric(node, property) && inside(node, property)) {
                    throw new DensekException(
                            "The node %s has other data in '%s', which writing would destroy. "
                                    + "Write another property, or remove that one first.",
                            node.getElementId(), property);
                }
            });
        }
    }

    String noticeOfOutside(String property, Nodes strangers) {
        return String.format(
                "'%s' is also set on %s outside this job, such as %s, so a community may seem to hold a "
                        + "stranger. To clear such nodes, give clearOutside every label whose nodes should keep the "
                        + "property, or just %s if no other job writes it.",
                property, counted(strangers), example(strangers),
                labels.isEmpty() ? "their label" : "'" + labels.get(0) + "'");
    }

    String noticeOfUnscored(String property, Nodes unscored) {
        return String.format(
                "'%s' is also set on %s that this job gives no value, such as %s. Those values may be your own, and were "
                        + "left alone. To keep them apart, write another property.",
                property, counted(unscored), example(unscored));
    }

    private static String counted(Nodes nodes) {
        return String.format(Locale.ROOT, "%,d node%s", nodes.size(), nodes.size() == 1 ? "" : "s");
    }

    private Object example(Nodes nodes) {
        Node first = Nodes.find(tx, nodes.get(0));
        return first == null ? nodes.get(0) : first.getElementId();
    }

    /** Whether whatever this property holds is known to be ours. */
    static boolean isOurName(String property) {
        return property.startsWith("densek");
    }

    /** Whether the property may be ours. Nothing else is ever removed. */
    boolean removable(Node node, String property) {
        return isOurName(property) || numeric(node, property);
    }

    /** Whether the property is missing, or of the type that the job writes to it. */
    boolean numeric(Node node, String property) {
        Object value = node.getProperty(property, null);
        return value == null || (property.equals(listProperty) ? integers(value) != null : value instanceof Number);
    }

    /** Null unless the value is a list of integers. Cypher stores an empty list as one of text. */
    static long[] integers(Object value) {
        boolean whole = value instanceof long[] || value instanceof int[] || value instanceof short[];
        if (!whole && (value == null || value instanceof byte[] || !value.getClass().isArray() || Array.getLength(value) > 0)) {
            return null;
        }
        return IntStream.range(0, Array.getLength(value)).mapToLong(at -> Array.getLong(value, at)).toArray();
    }

    private boolean isPicked(Node node) {
        return job.picked != null && job.picked.contains(Nodes.id(node));
    }

    private static boolean hasAny(Node node, List<String> names) {
        return names.stream().anyMatch(name -> node.hasLabel(Label.label(name)));
    }
}
