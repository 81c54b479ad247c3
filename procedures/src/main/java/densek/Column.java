package densek;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Little-endian 64-bit values in small chunks, so that growing never copies or needs a huge array. */
final class Column {
    private static final int CHUNK = 1 << 18;
    private final List<byte[]> full = new ArrayList<>();
    private ByteBuffer last = fresh();

    private static ByteBuffer fresh() {
        return ByteBuffer.allocate(CHUNK).order(ByteOrder.LITTLE_ENDIAN);
    }

    void add(long value) {
        if (!last.hasRemaining()) {
            full.add(last.array());
            last = fresh();
        }
        last.putLong(value);
    }

    void drainTo(List<byte[]> chunks) {
        chunks.addAll(full);
        chunks.add(Arrays.copyOf(last.array(), last.position()));
        full.clear();
    }
}
