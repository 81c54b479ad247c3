package densek;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.List;

/** A solve's reply. {@code values} holds the scores and then the risks that are to be written, each in node order. */
record Answer(Fields header, List<Fields> communities, List<Nodes> members, DoubleBuffer values) {
    List<String> notices() {
        return header.texts("notices", List.of());
    }

    static Answer of(byte[] bytes) {
        try {
            ByteBuffer data = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
            int length = (int) data.getLong();
            Fields header = Fields.parse(bytes, Long.BYTES, length);
            data.position(Long.BYTES + length);
            List<Fields> communities = header.list("communities");
            List<Nodes> members = new ArrayList<>();
            for (Fields community : communities) {
                Nodes ids = new Nodes();
                for (long i = community.whole("size"); i > 0; i--) {
                    ids.add(data.getLong());
                }
                members.add(ids.sealed());
            }
            return new Answer(header, communities, members, data.asDoubleBuffer());
        } catch (IOException | RuntimeException e) {
            throw Service.unreadable();
        }
    }
}
