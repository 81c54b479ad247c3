package densek;

import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.temporal.Temporal;
import java.time.temporal.TemporalAmount;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.spatial.Point;

/** A JSON object. */
record Fields(Map<String, Object> values) {
    private static final ObjectMapper JSON = new ObjectMapper();
    // For the rows of a statement: NaN stays a number, and a value that JSON lacks becomes its text.
    private static final ObjectMapper ROWS = JsonMapper.builder()
            .disable(JsonWriteFeature.WRITE_NAN_AS_STRINGS)
            .addModule(new SimpleModule()
                    .addSerializer(Temporal.class, ToStringSerializer.instance)
                    .addSerializer(TemporalAmount.class, ToStringSerializer.instance)
                    .addSerializer(Point.class, ToStringSerializer.instance))
            .build();

    @SuppressWarnings("unchecked")
    static Fields parse(byte[] bytes, int offset, int length) throws IOException {
        return new Fields(JSON.readValue(bytes, offset, length, Map.class));
    }

    static byte[] encode(Map<String, ?> values) {
        try {
            return (values.containsKey("rows") ? ROWS : JSON).writeValueAsBytes(values);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    long whole(String key) {
        return ((Number) values.get(key)).longValue();
    }

    double real(String key) {
        return ((Number) values.get(key)).doubleValue();
    }

    /** Null where the service gives none. */
    Double realOrNull(String key) {
        return values.get(key) instanceof Number number ? number.doubleValue() : null;
    }

    Long wholeOrNull(String key) {
        return values.get(key) instanceof Number number ? number.longValue() : null;
    }

    @SuppressWarnings("unchecked")
    List<String> texts(String key, List<String> otherwise) {
        return (List<String>) values.getOrDefault(key, otherwise);
    }

    /** Null where the service gives none. */
    @SuppressWarnings("unchecked")
    Map<String, Object> map(String key) {
        return (Map<String, Object>) values.get(key);
    }

    Map<String, Object> without(String key) {
        Map<String, Object> rest = new LinkedHashMap<>(values);
        rest.remove(key);
        return rest;
    }

    boolean flag(String key) {
        return (Boolean) values.get(key);
    }

    String text(String key) {
        return (String) values.get(key);
    }

    @SuppressWarnings("unchecked")
    List<Fields> list(String key) {
        return ((List<Map<String, Object>>) values.get(key)).stream().map(Fields::new).toList();
    }
}
