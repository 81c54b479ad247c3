package densek;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.Temporal;
import java.time.temporal.TemporalAmount;

/** Times as JSON, in the form of _database/read/timeline.py. The service compares them. */
final class Times {
    private static final long DATED = 1L << 62;

    private Times() {}

    /** A stored time: false for none, and a date as microseconds since 1970 less DATED. UTC is the default zone. */
    static Object stored(Object value) {
        Instant instant = value instanceof ZonedDateTime zoned ? zoned.toInstant()
                : value instanceof LocalDateTime local ? local.toInstant(ZoneOffset.UTC)
                : value instanceof LocalDate day ? day.atStartOfDay().toInstant(ZoneOffset.UTC) : null;
        if (instant != null) {
            return instant.getEpochSecond() * 1_000_000 + instant.getNano() / 1000 - DATED;
        }
        return value == null ? Boolean.FALSE : value instanceof Number ? value : value.toString();
    }

    /** A bound of the window: a date, a time or a duration becomes its ISO text. */
    static Object bound(Object value) {
        if (value instanceof ZonedDateTime zoned) {
            return zoned.toOffsetDateTime().toString();
        }
        return value instanceof Temporal || value instanceof TemporalAmount ? value.toString() : value;
    }
}
