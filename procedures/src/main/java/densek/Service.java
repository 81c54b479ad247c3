package densek;

import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.TerminationGuard;

/** The client of {@code densek serve}. docs/service.md describes the format. */
final class Service {
    private static final int FORMAT = 1;
    static final int REVISION = 4; // of what the plugin understands within that format; see _service/wire.py
    private static final long PATIENCE = 10; // seconds in which a live service shows a sign of life
    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    // Only the administrator sets these. They are not in neo4j.conf's own namespace, where they would
    // stop the server from starting once the jar is removed.
    private static final String URL = setting("url", "http://127.0.0.1:7697").replaceAll("/+$", "");
    private static final String TOKEN = setting("token", "");
    private static final String TIMEOUT = setting("timeout", "3600");

    private final TerminationGuard guard;

    Service(TerminationGuard guard) {
        this.guard = guard;
        if (!URL.matches("https?://[\\w.:\\[\\]-]+(/[\\w./-]*)?") || !TOKEN.matches("[!-~]*") || !TIMEOUT.matches("\\d{1,9}")) {
            throw new DensekException("Neo4j has a bad setting. DENSEK_URL must be like http://host:7697, "
                    + "DENSEK_TOKEN printable ASCII without spaces, and DENSEK_TIMEOUT whole seconds.");
        }
    }

    private static String setting(String name, String otherwise) {
        String value = System.getProperty("densek." + name, System.getenv("DENSEK_" + name.toUpperCase(Locale.ROOT)));
        return value == null || value.isBlank() ? otherwise : value.strip();
    }

    Fields post(String route, Map<String, ?> header) {
        return headerOf(ByteBuffer.wrap(exchange(route, header, List.of(), PATIENCE)).order(ByteOrder.LITTLE_ENDIAN));
    }

    /** Runs each statement that the service replies with, and sends it the rows, until it gives its answer. */
    Answer solve(String route, Map<String, ?> header, List<byte[]> arrays, Transaction tx) {
        long seconds = Long.parseLong(TIMEOUT);
        byte[] body = exchange(route, header, arrays, seconds);
        Set<String> checked = new HashSet<>();
        while (true) {
            ByteBuffer data = ByteBuffer.wrap(body).order(ByteOrder.LITTLE_ENDIAN);
            Fields reply = headerOf(data);
            String conversation = reply.text("conversation");
            if (conversation == null) {
                return Answer.of(reply, data);
            }
            List<Object> rows;
            try {
                guard.check();
                rows = Statements.rows(tx, reply, checked);
            } catch (RuntimeException | Error e) { // so that the service frees the call's place at once
                HTTP.sendAsync(request("reply", Map.of("conversation", conversation), List.of()), BodyHandlers.discarding());
                throw e;
            }
            body = exchange("reply", Map.of("conversation", conversation, "rows", rows), List.of(), seconds);
        }
    }

    /** Leaves the buffer at the first array. */
    private static Fields headerOf(ByteBuffer data) {
        try {
            int length = (int) data.getLong();
            data.position(Long.BYTES + length);
            return Fields.parse(data.array(), Long.BYTES, length);
        } catch (IOException | RuntimeException e) {
            throw unreadable();
        }
    }

    private static HttpRequest request(String route, Map<String, ?> header, List<byte[]> arrays) {
        byte[] json = Fields.encode(header);
        List<byte[]> chunks = new ArrayList<>();
        chunks.add(ByteBuffer.allocate(Long.BYTES + json.length)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(json.length)
                .put(json)
                .array());
        arrays.stream().filter(chunk -> chunk.length > 0).forEach(chunks::add);
        long length = chunks.stream().mapToLong(chunk -> chunk.length).sum();
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(URL + "/v" + FORMAT + "/" + route))
                .header("Content-Type", "application/x-densek")
                .POST(BodyPublishers.fromPublisher(BodyPublishers.ofByteArrays(chunks), length));
        if (!TOKEN.isEmpty()) {
            request.header("Authorization", "Bearer " + TOKEN);
        }
        return request.build();
    }

    private byte[] exchange(String route, Map<String, ?> header, List<byte[]> arrays, long seconds) {
        CompletableFuture<HttpResponse<byte[]>> reply =
                HTTP.sendAsync(request(route, header, arrays), BodyHandlers.ofByteArray());
        try {
            return bodyOf(await(reply, seconds));
        } catch (ExecutionException e) {
            throw e.getCause() instanceof ConnectException
                    ? new DensekException(
                            "Cannot reach the densek service at %s. Start `densek serve` there, or set DENSEK_URL "
                                    + "in Neo4j's environment.", URL)
                    : new DensekException(
                            "Lost the densek service at %s during the call (%s). Nothing was written. "
                                    + "Check that `densek serve` is running, and call again.", URL, e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new DensekException("The call was interrupted. Nothing was written; call again.");
        } finally {
            reply.cancel(true); // closes the connection, which is how the service learns to stop
        }
    }

    /** Waits while the transaction is live and the service answers its health route. */
    private HttpResponse<byte[]> await(CompletableFuture<HttpResponse<byte[]>> reply, long seconds)
            throws ExecutionException, InterruptedException {
        long began = System.nanoTime(), probed = began;
        CompletableFuture<?> probe = CompletableFuture.completedFuture(null);
        while (true) {
            try {
                return reply.get(50, TimeUnit.MILLISECONDS);
            } catch (TimeoutException waiting) {
                guard.check();
            }
            if (probe.isCompletedExceptionally() || secondsSince(began) >= seconds) {
                throw new DensekException(
                        "The densek service at %s gave no answer in %d s. Nothing was written. Check that it is "
                                + "healthy; for a long solve, set timeLimit or raise DENSEK_TIMEOUT.",
                        URL, secondsSince(began));
            }
            if (probe.isDone() && secondsSince(probed) >= PATIENCE / 2) {
                HttpRequest health = HttpRequest.newBuilder(URI.create(URL + "/health"))
                        .timeout(Duration.ofSeconds(2 * PATIENCE))
                        .build();
                probe = HTTP.sendAsync(health, BodyHandlers.discarding());
                probed = System.nanoTime();
            }
        }
    }

    private static long secondsSince(long nanos) {
        return (System.nanoTime() - nanos) / 1_000_000_000;
    }

    private static byte[] bodyOf(HttpResponse<byte[]> response) {
        if (response.statusCode() == 413) {
            throw tooLarge();
        }
        String formats = response.headers().firstValue("Densek-Formats").orElse("");
        if (!List.of(formats.split(",")).contains(String.valueOf(FORMAT))) {
            throw unreadable();
        }
        if (response.statusCode() == 200) {
            return response.body();
        }
        try {
            throw new DensekException("%s", Fields.parse(response.body(), 0, response.body().length).text("error"));
        } catch (IOException e) {
            throw unreadable();
        }
    }

    static DensekException tooLarge() {
        return new DensekException("The graph is over the densek service's limit on request size. "
                + "Project less, or raise `densek serve --max-request-size`.");
    }

    static DensekException unreadable() {
        return new DensekException(
                "The service at %s is another version, or is not densek: plugin %s needs format %d. Run "
                        + "`densek plugin install` and `densek serve` from one release, and check DENSEK_URL.",
                URL, Version.NUMBER, FORMAT);
    }
}
