package densek;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.neo4j.graphdb.Direction;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.RelationshipType;
import org.neo4j.graphdb.ResourceIterable;
import org.neo4j.graphdb.ResourceIterator;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.TerminationGuard;

/** The nodes and relationships that a job selects, packed for the service, which merges and numbers them. */
@SuppressWarnings("removal")
final class Projection {
    static final long COUNT_ONLY = -1;

    private final Transaction tx;
    private final TerminationGuard guard;
    private final Job job;
    private final long limit;
    private final String weightProperty;
    private final List<String> timeProperties;
    private final Column sources = new Column(), targets = new Column(), weights = new Column();
    private final Nodes hidden = new Nodes(), events = new Nodes();
    private final List<Object> types = new ArrayList<>(), times = new ArrayList<>(); // with a window of time
    private final List<Object> textRows = new ArrayList<>(), textWeights = new ArrayList<>();
    private long rows, steps, textBytes;
    final Nodes nodes = new Nodes();
    boolean weighted;
    List<String> columns = List.of(); // of the user's query
    List<String> textDates = List.of(); // its parameters that may be why it has no rows

    Projection(Transaction tx, TerminationGuard guard, Job job, long limit) {
        this.tx = tx;
        this.guard = guard;
        this.job = job;
        this.limit = limit;
        weightProperty = job.text("relationshipWeightProperty", null);
        boolean hasWindow = job.value("since") != null || job.value("until") != null; // or else times only date totals
        timeProperties = hasWindow ? job.listed("timeProperty") : List.of();
        weighted = weightProperty != null;
        if (!job.ownIds) {
            Nodes.scan(tx, job.hiddenLabels, node -> hidden.add(Nodes.id(node)));
        }
        if (!job.listed("excludeLabels").isEmpty()) {
            Nodes.scan(tx, job.listed("excludeLabels"), node -> hidden.add(Nodes.id(node)));
        }
        hidden.sealed();
        if (!job.listed("viaLabels").isEmpty()) {
            Nodes.scan(tx, job.listed("viaLabels"), node -> {
                if (!hidden.contains(Nodes.id(node))) {
                    events.add(Nodes.id(node));
                }
            });
        }
        events.sealed();
        if (job.value("query") != null) {
            Statements.readQuery(tx, job, this);
        } else if (job.value("gdsGraph") != null) {
            Statements.readGds(tx, job, this);
        } else {
            addLabelled();
            nodes.sealed();
            readRelationships();
        }
    }

    void addLabelled() {
        List<String> labels = job.names("nodeLabels");
        if (job.picked != null && labels.isEmpty()) {
            job.picked.stream().forEach(this::addNode);
        } else {
            Nodes.scan(tx, labels, node -> addNode(Nodes.id(node)));
        }
    }

    /** Adds the node unless it is densek's own, left out, an event, or not among those picked. Tells if it may have rows. */
    boolean addNode(long id) {
        step();
        if (events.contains(id)) {
            return true;
        }
        boolean wanted = !hidden.contains(id) && (job.picked == null || job.picked.contains(id));
        if (wanted) {
            nodes.add(id);
        }
        return wanted;
    }

    boolean links(long source, long target) {
        return (nodes.contains(source) || events.contains(source)) && (nodes.contains(target) || events.contains(target));
    }

    /** Following a few nodes is quicker than scanning every relationship, and following many is slower. */
    private void readRelationships() {
        RelationshipType[] types =
                job.names("relationshipTypes").stream().map(RelationshipType::withName).toArray(RelationshipType[]::new);
        long all;
        try (Result count = tx.execute("MATCH (n) RETURN count(n) AS n")) {
            all = (Long) count.next().get("n");
        }
        if (nodes.size() + events.size() < all / 4) {
            LongStream.concat(nodes.stream(), events.stream()).forEach(id -> follow(Nodes.find(tx, id), types));
        } else if (types.length == 0) {
            addAll(tx.getAllRelationships());
        } else {
            for (RelationshipType type : types) {
                try (ResourceIterator<Relationship> some = tx.findRelationships(type)) {
                    some.forEachRemaining(this::add);
                }
            }
        }
    }

    private void follow(Node node, RelationshipType[] types) {
        if (node != null) {
            addAll(types.length == 0
                    ? node.getRelationships(Direction.OUTGOING)
                    : node.getRelationships(Direction.OUTGOING, types));
        }
    }

    private void addAll(ResourceIterable<Relationship> relationships) {
        try (relationships) {
            relationships.forEach(this::add);
        }
    }

    private void add(Relationship r) {
        step();
        try {
            long source = r.getStartNodeId(), target = r.getEndNodeId();
            if (links(source, target)) {
                Object weight = weighted ? r.getProperty(weightProperty, null) : null;
                if (!timeProperties.isEmpty()) {
                    addTimes(source, target, r.getType().name(), name -> r.getProperty(name, null));
                }
                addRow(source, target, weight, () -> "the '" + r.getType().name() + "' relationship " + r.getElementId());
            }
        } catch (NotFoundException deleted) {
            // A transaction is no snapshot: another one has just removed it.
        }
    }

    /** With a window of time, call this before each {@code addRow}. */
    void addTimes(long source, long target, String type, Function<String, Object> stored) {
        if (!timeProperties.isEmpty() && source != target && limit != COUNT_ONLY) {
            types.add(type);
            timeProperties.forEach(name -> times.add(Times.stored(stored.apply(name))));
        }
    }

    void addRow(long source, long target, Object weight, Supplier<String> name) {
        step();
        if (source == target) {
            return;
        }
        double value = weighted && !events.contains(source) && !events.contains(target) ? weigh(weight, name) : 0;
        rows++;
        if (limit != COUNT_ONLY) {
            sources.add(source);
            targets.add(target);
            if (weighted) {
                weights.add(Double.doubleToLongBits(value));
            }
        }
    }

    /**
     * The service reads text, for which the column holds a weight that it would refuse. With a window, only it
     * knows which weights count. A missing one then travels as NaN.
     */
    private double weigh(Object stored, Supplier<String> name) {
        if (stored instanceof String text) {
            if (limit != COUNT_ONLY) {
                textRows.add(rows);
                textWeights.add(text);
            }
            textBytes += text.length() + 2 * Long.BYTES;
            return -1;
        }
        boolean missing = stored == null || stored instanceof Number number && Double.isNaN(number.doubleValue());
        Object weight = missing ? job.value("defaultWeight") : stored;
        if (!timeProperties.isEmpty() && (weight == null || weight instanceof Number)) {
            return weight == null ? Double.NaN : ((Number) weight).doubleValue();
        }
        return checked(weight, name);
    }

    private static double checked(Object weight, Supplier<String> name) {
        String cure = "leave such relationships out with a query";
        if (weight == null) {
            throw new DensekException("The weight of %s is missing. Set defaultWeight, or %s.", name.get(), cure);
        }
        if (!(weight instanceof Number number)) {
            throw new DensekException("The weight of %s is not a number. Convert it, or %s.", name.get(), cure);
        }
        double value = number.doubleValue();
        if (!(value >= 0 && value <= 1e100)) {
            String fault = value < 0 ? "negative" : Double.isFinite(value) ? "too large" : "not finite";
            throw new DensekException(
                    "The weight of %s is %s, which is %s. Weights lie between 0 and 1e+100: %s.",
                    name.get(), number, fault, cure);
        }
        return value;
    }

    private void step() {
        if ((++steps & 0x3FFF) == 0) {
            guard.check();
            if (limit != COUNT_ONLY && bytes() > limit) {
                throw Service.tooLarge();
            }
        }
    }

    long bytes() {
        return Long.BYTES * (nodes.size() + rows * ((weighted ? 3 : 2) + 4 * timeProperties.size())) + textBytes;
    }

    Map<String, Object> header(String mode) {
        Map<String, Object> header = new HashMap<>(Map.of(
                "config", job.json, "mode", mode, "nodes", nodes.size(), "relationships", rows, "weighted", weighted,
                "columns", columns, "picked", job.picked != null, "revision", Service.REVISION));
        Node any = job.ownIds
                ? null
                : nodes.stream().mapToObj(id -> Nodes.find(tx, id)).filter(n -> n != null).findFirst().orElse(null);
        header.put("prefix", any == null ? "" : any.getElementId().replaceFirst("\\d+$", ""));
        if (limit != COUNT_ONLY) {
            Map<String, Object> reads = new HashMap<>();
            job.reads.forEach((name, statement) -> reads.put(
                    name, Statements.byIds(tx, guard, (String) statement, name.equals("events") ? events : nodes)));
            if (!textRows.isEmpty()) {
                reads.put("weights", List.of(List.of(textRows, textWeights)));
            }
            header.putAll(Map.of("reads", reads, "textDates", textDates));
            header.put("unique", reads.containsKey("keys") ? Statements.uniqueProperties(tx) : List.of());
            if (!timeProperties.isEmpty()) {
                header.putAll(Map.of("types", types, "times", times));
            }
        }
        return header;
    }

    /** The arrays that follow the header. They leave the heap as soon as they are sent. */
    List<byte[]> takeArrays() {
        if (bytes() > limit) {
            throw Service.tooLarge();
        }
        Column ids = new Column();
        nodes.stream().forEach(ids::add);
        List<byte[]> chunks = new ArrayList<>();
        List.of(ids, sources, targets, weights).forEach(column -> column.drainTo(chunks));
        return chunks;
    }
}
