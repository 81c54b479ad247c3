package densek;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;

/** The procedures. Each reads and writes in the caller's transaction, and has {@code densek serve} solve. */
public class Procedures {
    @Context
    public Transaction tx;

    @Context
    public GraphDatabaseService database;

    @Context
    public TerminationGuard guard;

    public record Member(
            Node node, long communityId, double density, long size, Double upperBound, Double gap, boolean optimal,
            Long edgeCount, Double expectedEdges, Double insideShare, Double surprise, Double pValue,
            List<String> notices, Double strength, Double qValue, Long flagged, Double risk, Map<String, Object> member,
            Map<String, Object> backtest,
            Object around, Map<String, Object> window, Double totalInside, Double totalIn, Double totalOut,
            Object firstTime, Object lastTime) {}

    public record Stats(
            long communityId, long size, double weight, double density, double edgeDensity, Double upperBound,
            Double gap, boolean optimal, boolean connected, String method, long nodeCount, long edgeCount,
            long projectMillis, long computeMillis, Long communityEdgeCount, Double expectedEdges, Double insideShare,
            Double surprise, Double pValue, List<String> notices, Double strength, Double qValue, Long flagged,
            Double risk, List<Map<String, Object>> members, Map<String, Object> backtest,
            List<Map<String, Object>> suspects,
            Object around, Map<String, Object> window, Double totalInside, Double totalIn, Double totalOut,
            Object firstTime, Object lastTime) {}

    public record Written(
            long communityCount, long nodePropertiesWritten, long nodePropertiesUnchanged,
            long nodePropertiesRemoved, long nodesSkipped, List<Map<String, Object>> communities, long nodeCount,
            long edgeCount, long projectMillis, long computeMillis, long writeMillis, List<String> notices,
            Map<String, Object> backtest, List<Map<String, Object>> suspects, Map<String, Object> window) {}

    public record NodeRow(
            Node node, long nodeId, long communityId, List<Long> communityIds, double density, double score, long links,
            Double risk, List<String> notices) {}

    public record Estimate(
            long nodeCount, long relationshipCount, long peakBytes, long availableBytes, String requiredMemory,
            boolean fits, long requestBytes) {}

    public record Method(
            String name, String problem, String guarantee, String cost, String source, boolean weighted,
            boolean connected, boolean takesRho) {}

    @Procedure(name = "densek.stream", mode = Mode.READ)
    @Description("Finds the most tightly knit communities, and yields a row for each member.")
    public Stream<Member> stream(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        Run run = solve(config, "stream");
        Answer answer = run.answer();
        return IntStream.range(0, answer.communities().size()).boxed().flatMap(i -> {
            Fields c = answer.communities().get(i);
            Map<Object, Map<String, Object>> members = new HashMap<>();
            Objects.requireNonNullElse(Members.of(tx, run.job(), c), List.<Map<String, Object>>of())
                    .forEach(member -> members.put(member.remove("node"), member));
            return answer.members().get(i).stream()
                    .mapToObj(id -> Nodes.find(tx, id))
                    .filter(Objects::nonNull)
                    .map(node -> new Member(
                            node, i, c.real("density"), c.whole("size"), c.realOrNull("upperBound"),
                            c.realOrNull("gap"), c.flag("optimal"), c.wholeOrNull("edgeCount"),
                            c.realOrNull("expectedEdges"), c.realOrNull("insideShare"), c.realOrNull("surprise"),
                            c.realOrNull("pValue"), run.notices(), c.realOrNull("strength"), c.realOrNull("qValue"),
                            c.wholeOrNull("flagged"), c.realOrNull("risk"), members.get(node),
                            answer.header().map("backtest"),
                            Members.around(tx, run.job(), c), answer.header().map("window"), c.realOrNull("totalInside"),
                            c.realOrNull("totalIn"), c.realOrNull("totalOut"), c.values().get("firstTime"),
                            c.values().get("lastTime")));
        });
    }

    @Procedure(name = "densek.stats", mode = Mode.READ)
    @Description("Finds the most tightly knit communities, and yields a row for each with its proved bound.")
    public Stream<Stats> stats(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        Run run = solve(config, "stats");
        Fields all = run.answer().header();
        List<Map<String, Object>> suspects = Members.suspects(tx, run.job(), all);
        return run.answer().communities().stream()
                .map(c -> new Stats(
                        c.whole("communityId"), c.whole("size"), c.real("weight"), c.real("density"),
                        c.real("edgeDensity"), c.realOrNull("upperBound"), c.realOrNull("gap"), c.flag("optimal"),
                        c.flag("connected"), c.text("method"), all.whole("nodeCount"), all.whole("edgeCount"),
                        run.projectMillis(), all.whole("computeMillis"), c.wholeOrNull("edgeCount"),
                        c.realOrNull("expectedEdges"), c.realOrNull("insideShare"), c.realOrNull("surprise"),
                        c.realOrNull("pValue"), run.notices(), c.realOrNull("strength"), c.realOrNull("qValue"),
                        c.wholeOrNull("flagged"), c.realOrNull("risk"), Members.of(tx, run.job(), c),
                        all.map("backtest"), suspects,
                        Members.around(tx, run.job(), c), all.map("window"), c.realOrNull("totalInside"),
                        c.realOrNull("totalIn"), c.realOrNull("totalOut"), c.values().get("firstTime"),
                        c.values().get("lastTime")));
    }

    @Procedure(name = "densek.nodes", mode = Mode.READ)
    @Description("Finds the communities, and yields a row for every projected node, with its community and its score.")
    public Stream<NodeRow> nodes(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        Run run = solve(config, "nodes");
        Answer table = run.answer();
        boolean overlaps = run.job().flag("overlap", false);
        return IntStream.range(0, table.array("nodeId").limit())
                .mapToObj(row -> {
                    long id = table.array("nodeId").get(row);
                    double risk = table.real("risk", row);
                    return new NodeRow(
                            Nodes.find(tx, id), id, table.array("communityId").get(row),
                            overlaps ? LongStream.of(table.list(row)).boxed().toList() : null,
                            table.real("density", row), table.real("score", row), table.array("links").get(row),
                            Double.isNaN(risk) ? null : risk, run.notices());
                })
                .filter(row -> row.node() != null);
    }

    @Procedure(name = "densek.write", mode = Mode.WRITE)
    @Description("Finds the most tightly knit communities, labels their members and clears former members.")
    public Stream<Written> write(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        Run run = solve(config, "write");
        long began = System.nanoTime();
        Writer writer = new Writer(tx, guard, run.job(), run.projected());
        writer.write(run.answer());
        List<String> notices = Stream.concat(run.notices().stream(), writer.notices.stream()).toList();
        Fields all = run.answer().header();
        List<Map<String, Object>> communities =
                run.answer().communities().stream().map(Fields::values).toList();
        communities.forEach(c -> c.computeIfPresent("members", (key, old) -> Members.of(tx, run.job(), new Fields(c))));
        return Stream.of(new Written(
                communities.size(), writer.written, writer.unchanged, writer.removed, writer.skipped.size(),
                communities, all.whole("nodeCount"), all.whole("edgeCount"), run.projectMillis(),
                all.whole("computeMillis"), millisSince(began), notices, all.map("backtest"),
                Members.suspects(tx, run.job(), all), all.map("window")));
    }

    @Procedure(name = "densek.estimate", mode = Mode.READ)
    @Description("Counts what a job would project, and predicts the memory that densek serve needs for it.")
    public Stream<Estimate> estimate(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        Service service = new Service(guard);
        Job job = new Job(config);
        job.check("estimate", tx, database, service);
        Projection graph = new Projection(tx, guard, job, Projection.COUNT_ONLY);
        Fields e = service.post("estimate", graph.header("estimate"));
        return Stream.of(new Estimate(
                e.whole("nodeCount"), e.whole("relationshipCount"), e.whole("peakBytes"), e.whole("availableBytes"),
                e.text("requiredMemory"), e.flag("fits") && graph.bytes() <= job.maxRequestBytes, graph.bytes()));
    }

    @Procedure(name = "densek.methods", mode = Mode.READ)
    @Description("Lists the values of the key `method`, each with its problem, guarantee and cost.")
    public Stream<Method> methods() {
        return new Service(guard).post("methods", Map.of()).list("methods").stream()
                .map(m -> new Method(
                        m.text("name"), m.text("problem"), m.text("guarantee"), m.text("cost"), m.text("source"),
                        m.flag("weighted"), m.flag("connected"), m.flag("takesRho")));
    }

    private record Run(Job job, Nodes projected, long projectMillis, Answer answer, List<String> notices) {}

    private Run solve(Map<String, Object> config, String mode) {
        long began = System.nanoTime();
        Service service = new Service(guard);
        Job job = new Job(config);
        if (job.isLocal() && (mode.equals("stream") || mode.equals("stats"))) {
            Map<String, Object> header = job.header(mode, tx);
            header.put("unique", job.value("nodeKey") == null ? List.of() : Statements.uniqueProperties(tx));
            Answer answer = service.solve("around", header, List.of(), tx);
            return new Run(job, new Nodes(), answer.header().whole("projectMillis"), answer, answer.notices());
        }
        job.check(mode, tx, database, service);
        Projection graph = new Projection(tx, guard, job, job.maxRequestBytes);
        Map<String, Object> header = graph.header(mode);
        long millis = millisSince(began);
        Answer answer = service.solve("solve", header, graph.takeArrays(), tx);
        List<String> advice = Statements.followUp(tx, answer.header().map("followUp"));
        List<String> notices = Stream.concat(answer.notices().stream(), advice.stream()).toList();
        return new Run(job, graph.nodes, millis + answer.header().whole("projectMillis"), answer, notices);
    }

    private static long millisSince(long nanos) {
        return (System.nanoTime() - nanos) / 1_000_000;
    }
}
