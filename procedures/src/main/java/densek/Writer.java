package densek;

import java.nio.DoubleBuffer;
import java.util.ArrayList;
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
    private final String label, density;
    private final List<String> scored; // the properties for scores and for risks
    final Set<Long> skipped = new HashSet<>();
    final List<String> notices = new ArrayList<>();
    long written, unchanged, removed;

    Writer(Transaction tx, TerminationGuard guard, Job job, Nodes projected) {
        this.tx = tx;
        this.guard = guard;
        this.projected = projected;
        scope = new Scope(tx, guard, job, projected);
        label = job.text("writeProperty", "densekCommunity");
        density = job.text("densityProperty", "densekDensity");
        scored = Stream.of("scoreProperty", "riskProperty").map(key -> job.text(key, null)).filter(Objects::nonNull).toList();
    }

    void write(Answer answer) {
        List<String> properties = Stream.concat(Stream.of(label, density), scored.stream()).toList();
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
            clearAllBut(writeMembers(answer));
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
        if (scope.clearsOutside()) {
            scope.holders(score, node -> {
                if (!scope.inside(node, score) && scope.outside(node) && Scope.numeric(node, score)) {
                    stale.add(Nodes.id(node));
                }
            });
        }
        remove(stale, score);
        if (!Scope.isOurName(score) && unscored.size() > 0) {
            notices.add(scope.noticeOfUnscored(score, unscored));
        }
    }

    private Nodes writeMembers(Answer answer) {
        Nodes members = new Nodes();
        for (int i = 0; i < answer.members().size(); i++) {
            for (long id : answer.members().get(i).stream().filter(projected::contains).toArray()) {
                set(id, label, (long) i);
                set(id, density, answer.communities().get(i).real("density"));
                members.add(id);
            }
        }
        return members.sealed();
    }

    /** A density is cleared only with its number, since another job may share that property. */
    private void clearAllBut(Nodes members) {
        Nodes stale = new Nodes(), strangers = new Nodes();
        scope.holders(label, node -> {
            if (members.contains(Nodes.id(node))) {
                return;
            }
            if (scope.inside(node, label, density)) {
                stale.add(Nodes.id(node));
            } else if (scope.outside(node) && Scope.numeric(node, label) && Scope.numeric(node, density)) {
                (scope.clearsOutside() ? stale : strangers).add(Nodes.id(node));
            }
        });
        remove(stale, label, density);
        if (strangers.size() > 0) {
            notices.add(scope.noticeOfOutside(label, strangers.sealed()));
        }
    }

    private void set(long id, String property, Number value) {
        boolean exists = change(id, node -> {
            if (node.getProperty(property, null) instanceof Number old && old.doubleValue() == value.doubleValue()) {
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
                if (node.hasProperty(property) && Scope.removable(node, property) && node.removeProperty(property) != null) {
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
