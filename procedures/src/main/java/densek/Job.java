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

    Job(Map<String, Object> config) {
        this.config = config == null ? Map.of() : config;
        picked = this.config.containsKey("nodes") ? pick(this.config.get("nodes")) : null;
        this.config.forEach((key, value) -> json.put(key, switch (key) {
            case "since", "until" -> plain(Times.bound(value), false);
            case "include", "exclude", "around", "flagged" -> plain(value, true);
            case "minPerLabel" -> plain(value instanceof Map<?, ?> counts ? labelCounts(counts) : value, false);
            default -> plain(value, false);
        }));
        json.remove("nodes");
    }

    /** Whether it reads only the neighbourhoods of some nodes, as _run/around.py tells. Picked nodes are read whole. */
    boolean isLocal() {
        Object around = value("around");
        boolean asks = around instanceof List<?> list ? !list.isEmpty() : around != null;
        return asks && picked == null && value("query") == null && value("gdsGraph") == null;
    }

    /** What the service needs to check the config. */
    Map<String, Object> header(String mode, Transaction tx) {
        Map<String, Object> known = new HashMap<>();
        known.put("label", ifGiven(
                () -> names(tx.getAllLabelsInUse(), Label::name),
                "nodeLabels", "clearOutside", "viaLabels", "excludeLabels", "nodeKey"));
        known.put("relationship type", ifGiven(
                () -> names(tx.getAllRelationshipTypesInUse(), RelationshipType::name), "relationshipTypes"));
        known.put("property", ifGiven(
                () -> names(tx.getAllPropertyKeys(), key -> key),
                "relationshipWeightProperty", "nodeKey", "timeProperty", "flagProperty", "show", "totalProperty"));
        return new HashMap<>(Map.of(
                "config", json, "known", known, "gdsGraphs", Map.of(), "mode", mode, "picked", picked != null,
                "revision", Service.REVISION));
    }

    /** Has the service check the config, and say what to read beside the relationships. */
    void check(String mode, Transaction tx, GraphDatabaseService database, Service service) {
        Map<String, Object> shapes = value("gdsGraph") == null ? Map.of() : Statements.gdsShapes(tx);
        String graph = text("gdsGraph", null);
        ownIds = graph != null && shapes.containsKey(graph) && Statements.hasOwnIds(database, graph);
        Map<String, Object> header = header(mode, tx);
        header.putAll(Map.of("gdsGraphs", shapes, "ownIds", ownIds));
        Fields limits = service.post("check", header);
        hiddenLabels = limits.texts("hiddenLabels", null);
        reads = limits.map("reads");
        if (reads == null) { // an earlier service, which has other rules
            throw Service.unreadable();
        }
        json.put("nodeKey", limits.values().get("nodeKey"));
        maxRequestBytes = limits.whole("maxRequestBytes");
        gdsShape = shapes.isEmpty() ? null : Statements.map(shapes.get(graph));
    }

    String text(String key, String otherwise) {
        return config.get(key) instanceof String value ? value : otherwise;
    }

    boolean flag(String key, boolean otherwise) {
        return config.get(key) instanceof Boolean value ? value : otherwise;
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

    private static List<String> labelCounts(Map<?, ?> counts) {
        return counts.entrySet().stream().map(one -> one.getKey() + ":" + one.getValue()).sorted().toList();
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
