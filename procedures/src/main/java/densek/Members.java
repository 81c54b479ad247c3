package densek;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;

/** The service's members and suspects, each with its node in place of that node's id. Deleted ones are left out. */
final class Members {
    private Members() {}

    /** With their labels and shown properties. Null unless the job asks for members. */
    static List<Map<String, Object>> of(Transaction tx, Job job, Fields community) {
        List<String> shown = job.listed("show");
        return withNodes(tx, community, "members", (member, node) -> {
            List<String> labels = new ArrayList<>();
            node.getLabels().forEach(label -> labels.add(label.name()));
            labels.sort(null);
            Map<String, Object> properties = new LinkedHashMap<>();
            shown.forEach(name -> properties.put(name, node.getProperty(name, null)));
            member.put("labels", labels);
            member.put("properties", properties);
        });
    }

    /** The node that a community is around, if any. In a GDS graph with its own ids, it is that id. */
    static Object around(Transaction tx, Job job, Fields community) {
        Long id = community.wholeOrNull("aroundNode");
        return id == null || job.ownIds ? id : Nodes.find(tx, id);
    }

    /** Null without flags. */
    static List<Map<String, Object>> suspects(Transaction tx, Job job, Fields header) {
        if (job.ownIds && header.values().containsKey("suspects")) {
            return header.list("suspects").stream().map(one -> one.without("node")).toList();
        }
        return withNodes(tx, header, "suspects", (suspect, node) -> {});
    }

    private static List<Map<String, Object>> withNodes(
            Transaction tx, Fields holder, String key, BiConsumer<Map<String, Object>, Node> complete) {
        if (!holder.values().containsKey(key)) {
            return null;
        }
        List<Map<String, Object>> found = new ArrayList<>();
        for (Fields one : holder.list(key)) {
            Node node = Nodes.find(tx, one.whole("node"));
            try {
                if (node != null) {
                    Map<String, Object> values = one.without("node");
                    values.put("node", node);
                    complete.accept(values, node);
                    found.add(values);
                }
            } catch (NotFoundException deleted) {
                // A transaction is no snapshot: another one has just removed it.
            }
        }
        return found;
    }
}
