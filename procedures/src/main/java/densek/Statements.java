package densek;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.QueryExecutionType;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.schema.ConstraintDefinition;
import org.neo4j.graphdb.schema.ConstraintType;
import org.neo4j.graphdb.security.AuthorizationViolationException;
import org.neo4j.procedure.TerminationGuard;

/** What runs Cypher: a user's query, a graph in the GDS catalogue, and the statements of the service. */
final class Statements {
    private static final String SHAPE =
            "It must return two nodes as `source` and `target`, and may return a number as `weight`.";

    private static final Pattern DATE = Pattern.compile("\\d{4}-\\d\\d-\\d\\d");
    private static final Pattern COMMENT_OR_TEXT = Pattern.compile(
            "//[^\\r\\n]*|/\\*.*?\\*/|`[^`]*`|'(?:[^'\\\\]++|\\\\.)*+'|\"(?:[^\"\\\\]++|\\\\.)*+\"", Pattern.DOTALL);
    private static final int SLICE = 50_000; // ids

    private Statements() {}

    @SuppressWarnings("unchecked")
    static Map<String, Object> map(Object value) {
        return value == null ? Map.of() : (Map<String, Object>) value;
    }

    private static void each(Transaction tx, String query, Map<String, Object> values, Consumer<Map<String, Object>> row) {
        try (Result result = tx.execute(query, values)) {
            result.forEachRemaining(row);
        }
    }

    private static boolean onlyReads(Result plan) {
        return plan.getQueryExecutionType().queryType() == QueryExecutionType.QueryType.READ_ONLY;
    }

    /** Under densek.write, the caller's transaction would let a statement of the service's change anything. */
    private static void requireReading(Transaction tx, String statement, Map<String, Object> values) {
        try (Result plan = tx.execute("EXPLAIN " + statement, values)) {
            if (!onlyReads(plan)) {
                throw new DensekException("The service sent a statement that does not only read, so it was not run, "
                        + "and nothing was written. Check that DENSEK_URL leads to `densek serve`.");
            }
        }
    }

    /** Runs a statement of the service's on slices of the ids. Returns the lists that each slice gave. */
    static List<Object> byIds(Transaction tx, TerminationGuard guard, String statement, Nodes ids) {
        requireReading(tx, statement, Map.of("ids", new long[0]));
        List<Object> parts = new ArrayList<>();
        for (int at = 0; at < ids.size(); at += SLICE) {
            guard.check();
            long[] slice = IntStream.range(at, Math.min(at + SLICE, ids.size())).mapToLong(ids::get).toArray();
            try (Result result = tx.execute(statement, Map.of("ids", slice))) {
                Map<String, Object> row = result.next();
                parts.add(result.columns().stream().map(row::get).toList());
            }
        }
        return parts;
    }

    /** The rows of a statement that the service has replied with. {@code checked} are known to only read. */
    static List<Object> rows(Transaction tx, Fields asked, Set<String> checked) {
        String statement = asked.text("statement");
        Map<String, Object> values = map(asked.map("parameters"));
        if (!checked.contains(statement)) {
            requireReading(tx, statement, values);
            checked.add(statement);
        }
        List<Object> rows = new ArrayList<>();
        try (Result result = tx.execute(statement, values)) {
            result.forEachRemaining(row -> rows.add(result.columns().stream().map(row::get).toList()));
        }
        return rows;
    }

    /** The notices that the service's follow-up statement, if any, returns. */
    static List<String> followUp(Transaction tx, Map<String, Object> asked) {
        List<String> notices = new ArrayList<>();
        if (asked != null) {
            String statement = (String) asked.get("statement");
            Map<String, Object> values = map(asked.get("parameters"));
            requireReading(tx, statement, values);
            each(tx, statement, values, row -> notices.add((String) row.get("notice")));
        }
        return notices;
    }

    /** The label and property of each uniqueness constraint on one property, if the user may see them. */
    static List<List<String>> uniqueProperties(Transaction tx) {
        List<List<String>> found = new ArrayList<>();
        try {
            for (ConstraintDefinition one : tx.schema().getConstraints()) {
                if (one.isConstraintType(ConstraintType.UNIQUENESS) || one.isConstraintType(ConstraintType.NODE_KEY)) {
                    List<String> entry = new ArrayList<>(List.of(one.getLabel().name()));
                    one.getPropertyKeys().forEach(entry::add);
                    found.add(entry);
                }
            }
        } catch (AuthorizationViolationException denied) {
            return List.of();
        }
        return found.stream().filter(entry -> entry.size() == 2).toList();
    }

    static void readQuery(Transaction tx, Job job, Projection graph) {
        String query = job.text("query", null);
        Map<String, Object> values = map(job.value("parameters"));
        List<String> unknown = new ArrayList<>();
        try (Result plan = tx.execute("EXPLAIN " + query, values)) {
            if (!onlyReads(plan)) {
                throw new DensekException("The query writes to the database. A projection may only read.");
            }
            if (!plan.columns().containsAll(List.of("source", "target"))) {
                throw new DensekException("The query returns only %s. %s", plan.columns(), SHAPE);
            }
            graph.columns = List.copyOf(plan.columns());
            graph.weighted |= plan.columns().contains("weight");
            plan.getNotifications().forEach(note -> {
                if (note.getCode().matches(".*Unknown(Label|RelationshipType|PropertyKey).*")) {
                    unknown.add(note.getDescription());
                }
            });
        }
        if (!job.names("nodeLabels").isEmpty()) {
            graph.addLabelled();
        }
        End source = new End(query, "source"), target = new End(query, "target");
        graph.textDates = values.keySet().stream()
                .filter(name -> values.get(name) instanceof String text && DATE.matcher(text).lookingAt())
                .sorted()
                .toList();
        each(tx, query, values, row -> {
            unknown.clear();
            graph.textDates = List.of();
            long s = source.id(row), t = target.id(row);
            boolean hasSource = s >= 0 && graph.addNode(s), hasTarget = t >= 0 && graph.addNode(t);
            if (hasSource && hasTarget) {
                graph.addTimes(s, t, "", row::get);
                graph.addRow(s, t, row.get("weight"), () -> "the row from node " + s + " to node " + t);
            }
        });
        if (!unknown.isEmpty()) { // with a typo, a write would clear every earlier result
            throw new DensekException("The query returns no rows, and Neo4j warns: %s", unknown.get(0));
        }
        graph.nodes.sealed();
    }

    /** A column of nodes. A bare value could be any property, so it is an id only where the query says so. */
    private record End(String column, boolean holdsIds) {
        End(String query, String column) {
            this(column, Pattern.compile("(?i:\\b(element)?id)\\(\\s*\\w+\\s*\\)\\s+(?i:AS)\\s+" + column + "\\b")
                    .matcher(COMMENT_OR_TEXT.matcher(query).replaceAll(" "))
                    .find());
        }

        long id(Map<String, Object> row) {
            Object value = row.get(column);
            if (value == null || value instanceof Node) {
                return value == null ? -1 : Nodes.id((Node) value);
            }
            if (!holdsIds) {
                throw new DensekException("The query's `%s` is not a node. %s", column, SHAPE);
            }
            return Long.parseLong(value.toString().substring(value.toString().lastIndexOf(':') + 1));
        }
    }

    /** For each GDS graph on this database: its labels, types and properties, and how often its name is listed. */
    static Map<String, Object> gdsShapes(Transaction tx) {
        Map<String, Object> shapes = new HashMap<>();
        try {
            each(
                    tx,
                    "CALL db.info() YIELD name CALL gds.graph.list() YIELD graphName, database, schemaWithOrientation "
                            + "WHERE database = name WITH graphName, collect(schemaWithOrientation) AS shapes "
                            + "WITH graphName, shapes[0] AS first, size(shapes) AS listed "
                            + "RETURN graphName, first {.*, listed} AS shape",
                    Map.of(),
                    row -> shapes.put((String) row.get("graphName"), row.get("shape")));
        } catch (QueryExecutionException e) {
            if (!e.getStatusCode().endsWith("ProcedureNotFound")) {
                throw e;
            }
            throw new DensekException("This Neo4j has no GDS plugin. Project by labels or by query instead.");
        }
        return shapes;
    }

    /** Only GDS's refusal to write tells. It is asked in another transaction, which that error ends. */
    static boolean hasOwnIds(GraphDatabaseService database, String graph) {
        try {
            database.executeTransactionally(
                    "CALL gds.degree.write.estimate($graph, {writeProperty: 'densek'}) YIELD nodeCount RETURN 1",
                    Map.of("graph", graph),
                    Result::resultAsString);
            return false;
        } catch (QueryExecutionException e) {
            if (!String.valueOf(e.getMessage()).contains("does not support `write`")) {
                throw e;
            }
            return true;
        }
    }

    static void readGds(Transaction tx, Job job, Projection graph) {
        List<String> labels = job.names("nodeLabels"), chosen = job.names("relationshipTypes");
        Map<String, Object> types = map(job.gdsShape.get("relationships"));
        Map<String, Object> values = new HashMap<>(
                Map.of("graph", job.value("gdsGraph"), "labels", labels.isEmpty() ? List.of("*") : labels));
        values.put("weight", job.value("relationshipWeightProperty"));
        each(tx, "CALL gds.degree.stream($graph, {nodeLabels: $labels}) YIELD nodeId RETURN nodeId", values, row -> {
            if (job.ownIds || Nodes.find(tx, (Long) row.get("nodeId")) != null) {
                graph.addNode((Long) row.get("nodeId"));
            }
        });
        graph.nodes.sealed();
        for (String type : chosen.isEmpty() ? types.keySet() : chosen) {
            Map<String, Object> shape = map(types.get(type));
            boolean stored = graph.weighted && map(shape.get("properties")).containsKey(values.get("weight"));
            boolean twice = "UNDIRECTED".equals(shape.get("direction"));
            String call = stored ? "relationshipProperty.stream($graph, $weight, " : "relationships.stream($graph, ";
            values.put("type", type);
            each(tx, "CALL gds.graph." + call + "[$type], {concurrency: 1})", values, row -> {
                long s = (Long) row.get("sourceNodeId"), t = (Long) row.get("targetNodeId");
                Object weight = row.get("propertyValue") instanceof Double w && !w.isNaN() ? w : null;
                if ((!twice || s < t) && graph.links(s, t)) {
                    graph.addTimes(s, t, type, name -> null);
                    graph.addRow(s, t, weight, () -> "the relationship from node " + s + " to node " + t);
                }
            });
        }
    }
}
