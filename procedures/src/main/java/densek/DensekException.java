package densek;

/** A failure whose message names the cause and the cure. It has no cause: Cypher would show only that. */
final class DensekException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    DensekException(String format, Object... values) {
        super(String.format(java.util.Locale.ROOT, format, values), null, false, false);
    }
}
