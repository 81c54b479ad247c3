package densek;

import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * A solve's reply, as _service/replies.py makes it. {@code values} holds the scores and then the risks that are to be
 * written, each in node order.
 */
record Answer(
        Fields header, List<Fields> communities, List<Nodes> members, Map<String, LongBuffer> arrays, DoubleBuffer values) {
    List<String> notices() {
        return header.texts("notices", List.of());
    }

    /** Empty if the service sent none. */
    LongBuffer array(String name) {
        return arrays.getOrDefault(name, LongBuffer.allocate(0));
    }

    /** NaN if the service sent no such array. */
    double real(String name, int row) {
        return arrays.containsKey(name) ? Double.longBitsToDouble(array(name).get(row)) : Double.NaN;
    }

    /** With overlap, the numbers of a row's communities, the main one first. */
    long[] list(int row) {
        LongBuffer starts = array("listStarts");
        return IntStream.range((int) starts.get(row), (int) starts.get(row + 1))
                .mapToLong(array("listItems")::get)
                .toArray();
    }

    static Answer of(Fields header, ByteBuffer data) {
        try {
            List<Fields> communities = header.list("communities");
            List<Nodes> members = new ArrayList<>();
            for (Fields community : communities) {
                members.add(Nodes.of(take(data, community.whole("size"))));
            }
            Map<String, LongBuffer> arrays = new HashMap<>();
            Statements.map(header.map("arrays"))
                    .forEach((name, length) -> arrays.put(name, take(data, ((Number) length).longValue())));
            return new Answer(header, communities, members, arrays, data.asDoubleBuffer());
        } catch (RuntimeException e) {
            throw Service.unreadable();
        }
    }

    private static LongBuffer take(ByteBuffer data, long count) {
        LongBuffer taken = data.asLongBuffer().limit((int) count);
        data.position(data.position() + Long.BYTES * (int) count);
        return taken;
    }
}
