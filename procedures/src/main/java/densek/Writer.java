package densek;

import java.nio.DoubleBuffer;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.TerminationGuard;

/** Write-back, by the same rules as in Python. It commits or rolls back with the caller. */
final class Writer {
    private final Transaction tx;
    private final TerminationGuard guard;
    private final Nodes projected;
    private final Scope scope;
    private final String[] numbered; // the properties for a member's number, its density and any list
    private final boolean writesCommunities, fills;
    private final List<String> scored; // the properties for scores and for risks
    final Set<Long> skipped = new HashSet<>();
    final List<String> notices = new ArrayList<>();
    long written, unchanged, removed;

    Writer(Transaction tx, TerminationGuard guard, Job job, Nodes projected) {
        this.tx = tx;
        this.guard = guard;
        this.projected = projected;
        scope = new Scope(tx, guard, job, projected);
        numbered = Stream.of(
                        job.text("writeProperty", "densekCommunity"), job.text("densityProperty", "densekDensity"),
                        scope.listProperty)
                .filter(Objects::nonNull)
                .toArray(String[]::new);
        writesCommunities = job.flag("writeCommunities", true);
        fills = job.flag("fill", false);
        scored = Stream.of("scoreProperty", "riskProperty").map(key -> job.text(key, null)).filter(Objects::nonNull).toList();
    }

    void write(Answer answer) {
        List<String> properties = writesCommunities ? Stream.concat(Stream.of(numbered), scored.stream()).toList() : scored;
        properties.forEach(scope::spareOtherData);
        if (!Turn.take(tx, properties)) {
            notices.add("This user may not create :DensekLock nodes, so only other calls of densek.write wait for "
                    + "this one. Allow that, to keep every other writer of the property out.");
        }
        properties.stream().filter(this::isTracked).forEach(property -> notices.add(
                "'" + property + "' holds tracked community numbers, which this write replaces, so a number may "
                        + "now point to another community. The next tracked write restores them. Write another "
                        + "property, or queue a job with track."));
        try {
            scored.forEach(property -> writeScores(property, answer.values()));
            if (writesCommunities) {
                Nodes members = scope.listProperty == null ? writeMembers(answer) : writeOverlapping(answer);
                clearAllBut(members, fills ? fill(members, Nodes.of(answer.array("leftOut"))) : new Nodes());
            }
        } catch (RuntimeException e) {
            if (!e.getClass().getSimpleName().equals("MemoryLimitExceededException")) { // not in the public API
                throw e;
            }
            throw new DensekException("The write does not fit in Neo4j's transaction memory, and a procedure has only "
                    + "its caller's transaction. Nothing was written. Use `densek write` or a :DensekJob node, "
                    + "which write in steps, or raise db.memory.transaction.max.");
        }
    }

    private boolean isTracked(String property) {
        try (var trackers = tx.findNodes(Label.label("DensekTracker"), "writeProperty", property)) {
            return trackers.hasNext();
        }
    }

    /** Takes the next value for each node. With NaN it gets none, and loses its own only if that is surely ours. */
    private void writeScores(String score, DoubleBuffer values) {
        Nodes stale = new Nodes();
        Nodes unscored = Scope.isOurName(score) ? stale : new Nodes();
        for (int i = 0; i < projected.size(); i++) {
            double value = values.get();
            if (Double.isNaN(value)) {
                change(projected.get(i), node -> {
                    if (node.hasProperty(score)) {
                        unscored.add(Nodes.id(node));
                    }
                });
            } else {
                set(projected.get(i), score, value);
            }
        }
        if (scope.clearsOutside() || scope.excludesLabels()) {
            scope.holders(score, node -> {
                if (scope.inside(node, score)) {
                    if (scope.excludesLabels() && !projected.contains(Nodes.id(node))) {
                        unscored.add(Nodes.id(node));
                    }
                } else if (scope.clearsOutside() && scope.outside(node) && scope.numeric(node, score)) {
                    stale.add(Nodes.id(node));
                }
            });
        }
        remove(stale, score);
        if (!Scope.isOurName(score) && unscored.size() > 0) {
            notices.add(scope.noticeOfUnscored(score, unscored.sealed()));
        }
    }

    private Nodes writeMembers(Answer answer) {
        Nodes members = new Nodes();
        for (int i = 0; i < answer.members().size(); i++) {
            for (long id : answer.members().get(i).stream().filter(projected::contains).toArray()) {
                label(id, i, answer.communities().get(i).real("density"), null);
                members.add(id);
            }
        }
        return members.sealed();
    }

    private Nodes writeOverlapping(Answer answer) {
        LongBuffer ids = answer.array("members");
        for (int row = 0; row < ids.limit(); row++) {
            long[] numbers = answer.list(row);
            if (projected.contains(ids.get(row))) {
                label(ids.get(row), numbers[0], answer.communities().get((int) numbers[0]).real("density"), numbers);
            }
        }
        return Nodes.of(ids);
    }

    /** Marks the other projected nodes as being in no community, and returns them. */
    private Nodes fill(Nodes members, Nodes leftOut) {
        Nodes filled = new Nodes();
        projected.stream().filter(id -> !members.contains(id) && !leftOut.contains(id)).forEach(id -> {
            label(id, -1, 0, new long[0]);
            filled.add(id);
        });
        return filled.sealed();
    }

    private void label(long id, long number, double density, long[] numbers) {
        Object[] values = {number, density, numbers};
        for (int i = 0; i < numbered.length; i++) {
            set(id, numbered[i], values[i]);
        }
    }

    /** A density or a list is cleared only with its number, since another job may share that property. */
    private void clearAllBut(Nodes members, Nodes filled) {
        Nodes stale = new Nodes(), strangers = new Nodes();
        scope.holders(numbered[0], node -> {
            long id = Nodes.id(node);
            if (members.contains(id) || filled.contains(id)) {
                return;
            }
            if (scope.inside(node, numbered)) {
                stale.add(id);
            } else if (scope.outside(node) && Stream.of(numbered).allMatch(name -> scope.numeric(node, name))) {
                if (scope.clearsOutside()) {
                    stale.add(id);
                } else if (isCommunityNumber(node.getProperty(numbered[0], null))) {
                    strangers.add(id);
                }
            }
        });
        remove(stale, numbered);
        if (strangers.size() > 0) {
            notices.add(scope.noticeOfOutside(numbered[0], strangers.sealed()));
        }
    }

    private static boolean isCommunityNumber(Object value) {
        return value instanceof Number number && !(value instanceof Double || value instanceof Float)
                && number.longValue() >= 0 && number.longValue() < 1L << 53;
    }

    private static boolean same(Object old, Object value) {
        return value instanceof Number number
                ? old instanceof Number stored && stored.doubleValue() == number.doubleValue()
                : Arrays.equals(Scope.integers(old), (long[]) value);
    }

    private void set(long id, String property, Object value) {
        boolean exists = change(id, node -> {
            if (same(node.getProperty(property, null), value)) {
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

    private void remove(Nodes nodes, String... properties) {
        nodes.sealed().stream().forEach(id -> change(id, node -> {
            for (String property : properties) {
                if (node.hasProperty(property) && scope.removable(node, property) && node.removeProperty(property) != null) {
                    removed++;
                }
            }
        }));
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
