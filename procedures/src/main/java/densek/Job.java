package densek;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.StreamSupport;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.RelationshipType;
import org.neo4j.graphdb.Transaction;

/** A procedure's config. The service validates it, so that every door gives the same errors. */
final class Job {
    private final Map<String, Object> config;
    final Map<String, Object> json = new HashMap<>();
    final Nodes picked;
    Map<String, Object> gdsShape;
    boolean ownIds; // the GDS graph's ids are not nodes
    List<String> hiddenLabels;
    Map<String, Object> reads; // statements from the service, by name
    long maxRequestBytes;

    private Job(Map<String, Object> config) {
        this.config = config == null ? Map.of() : config;
        picked = this.config.containsKey("nodes") ? pick(this.config.get("nodes")) : null;
        this.config.forEach((key, value) -> json.put(key, plain(
                key.equals("since") || key.equals("until") ? Times.bound(value) : value,
                key.equals("include") || key.equals("flagged"))));
        json.remove("nodes");
    }

    static Job checked(
            Map<String, Object> config, String mode, Transaction tx, GraphDatabaseService database, Service service) {
        Job job = new Job(config);
        Map<String, Object> known = new HashMap<>();
        known.put("label", job.ifGiven(
                () -> names(tx.getAllLabelsInUse(), Label::name), "nodeLabels", "clearOutside", "viaLabels", "nodeKey"));
        known.put("relationship type", job.ifGiven(
                () -> names(tx.getAllRelationshipTypesInUse(), RelationshipType::name), "relationshipTypes"));
        known.put("property", job.ifGiven(
                () -> names(tx.getAllPropertyKeys(), key -> key),
                "relationshipWeightProperty", "nodeKey", "timeProperty", "flagProperty", "show"));
        Map<String, Object> shapes = job.config.get("gdsGraph") == null ? Map.of() : Statements.gdsShapes(tx);
        String graph = job.text("gdsGraph", null);
        job.ownIds = graph != null && shapes.containsKey(graph) && Statements.hasOwnIds(database, graph);
        Fields limits = service.post("check", Map.of(
                "config", job.json, "known", known, "gdsGraphs", shapes, "mode", mode, "ownIds", job.ownIds,
                "picked", job.picked != null, "revision", Service.REVISION));
        job.hiddenLabels = limits.texts("hiddenLabels", null);
        job.reads = limits.map("reads");
        if (job.reads == null) { // an earlier service, which has other rules
            throw Service.unreadable();
        }
        job.json.put("nodeKey", limits.values().get("nodeKey"));
        job.maxRequestBytes = limits.whole("maxRequestBytes");
        job.gdsShape = shapes.isEmpty() ? null : Statements.map(shapes.get(graph));
        return job;
    }

    String text(String key, String otherwise) {
        return config.get(key) instanceof String value ? value : otherwise;
    }

    Object value(String key) {
        return config.get(key);
    }

    /** Labels or types; none means all. */
    List<String> names(String key) {
        return listed(key).contains("*") ? List.of() : listed(key);
    }

    List<String> listed(String key) {
        Object value = config.get(key);
        List<?> given = value instanceof List<?> list ? list : value == null ? List.of() : List.of(value);
        return given.stream().map(String::valueOf).distinct().toList();
    }

    private List<String> ifGiven(Supplier<List<String>> names, String... keys) {
        return List.of(keys).stream().anyMatch(config::containsKey) ? names.get() : List.of();
    }

    private static <T> List<String> names(Iterable<T> tokens, Function<T, String> name) {
        return StreamSupport.stream(tokens.spliterator(), false).map(name).toList();
    }

    private static Nodes pick(Object value) {
        if (!(value instanceof List<?> list) || !list.stream().allMatch(Node.class::isInstance)) {
            throw new DensekException("nodes must be a list of nodes, such as collect(n).");
        }
        Nodes nodes = new Nodes();
        list.forEach(node -> nodes.add(Nodes.id((Node) node)));
        return nodes.sealed();
    }

    /** The value as JSON. The values in a map are query parameters, which stay in the database. */
    private Object plain(Object value, boolean nodesAllowed) {
        if (value instanceof Node node && nodesAllowed) {
            return node.getElementId();
        }
        if (value instanceof List<?> list) {
            List<Object> items = new ArrayList<>();
            list.forEach(item -> items.add(plain(item, nodesAllowed)));
            return items;
        }
        if (value instanceof Map<?, ?> map) {
            Map<Object, Object> keys = new HashMap<>();
            map.keySet().forEach(key -> keys.put(key, null));
            return keys;
        }
        boolean simple = value == null || value instanceof String || value instanceof Number || value instanceof Boolean;
        return simple ? value : Map.of("value", value.toString()); // a map, which the service refuses
    }
}
