package densek;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.time.temporal.Temporal;
import java.time.temporal.TemporalAmount;

/** Times as JSON, in the form of _database/read/timeline.py. The service compares them. */
final class Times {
    private static final long DATED = 1L << 62;
    // Seconds from 1970, some 60,000 years. That is beyond any bound, and a farther time would overflow.
    private static final long FARTHEST = 2_000_000_000_000L;
    private static final long DAY = 24 * 60 * 60;

    private Times() {}

    /** A stored time: false for none, and a date as microseconds since 1970 less DATED. UTC is the default zone. */
    static Object stored(Object value) {
        if (value instanceof ZonedDateTime zoned && onAnotherDayInUtc(zoned)) {
            return zoned.toOffsetDateTime().toString();
        }
        Instant instant = value instanceof ZonedDateTime zoned ? zoned.toInstant()
                : value instanceof LocalDateTime local ? local.toInstant(ZoneOffset.UTC)
                : value instanceof LocalDate day ? day.atStartOfDay().toInstant(ZoneOffset.UTC) : null;
        if (instant != null) {
            long seconds = Math.max(-FARTHEST, Math.min(instant.getEpochSecond(), FARTHEST));
            return seconds * 1_000_000 + instant.getNano() / 1000 - DATED;
        }
        return value == null ? Boolean.FALSE : value instanceof Number ? value : value.toString();
    }

    /** Then its offset matters to a window of whole days, and only text keeps that. */
    private static boolean onAnotherDayInUtc(ZonedDateTime zoned) {
        long seconds = zoned.toEpochSecond();
        long local = seconds + zoned.getOffset().getTotalSeconds();
        return 0 < seconds && seconds < 10_000_000_000L && seconds / DAY != local / DAY;
    }

    /** A bound of the window: a date or a time becomes its ISO text, and a duration its seconds. */
    static Object bound(Object value) {
        if (value instanceof ZonedDateTime zoned) {
            return zoned.toOffsetDateTime().toString();
        }
        if (value instanceof TemporalAmount duration) {
            return span(duration);
        }
        return value instanceof Temporal ? value.toString() : value;
    }

    /** Its parts may differ in sign. One with months, or below zero, stays as it reads, for the service to refuse. */
    private static String span(TemporalAmount duration) {
        BigDecimal seconds = BigDecimal.valueOf(duration.get(ChronoUnit.DAYS))
                .multiply(BigDecimal.valueOf(DAY))
                .add(BigDecimal.valueOf(duration.get(ChronoUnit.SECONDS)))
                .add(BigDecimal.valueOf(duration.get(ChronoUnit.NANOS), 9));
        boolean isSpan = duration.get(ChronoUnit.MONTHS) == 0 && seconds.signum() >= 0;
        return isSpan ? seconds.stripTrailingZeros().toPlainString() + "s" : duration.toString();
    }
}
