package densek;

import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.Proxy;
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
import java.util.Objects;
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
    private static final Map<String, String> HEADERS = TOKEN.isEmpty()
            ? Map.of("Content-Type", "application/x-densek")
            : Map.of("Content-Type", "application/x-densek", "Authorization", "Bearer " + TOKEN);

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
            Map<String, ?> read = Map.of("conversation", conversation, "rows", rows);
            body = route.equals("around") ? quickly("reply", read) : exchange("reply", read, List.of(), seconds);
        }
    }

    /**
     * For a reply that takes milliseconds. It stays on the caller's thread, which cannot be stopped meanwhile, and so
     * costs a fraction of what {@code exchange} does.
     */
    private static byte[] quickly(String route, Map<String, ?> header) {
        try {
            HttpURLConnection post = (HttpURLConnection) uri(route).toURL().openConnection(Proxy.NO_PROXY);
            post.setInstanceFollowRedirects(false);
            post.setConnectTimeout((int) (1000 * PATIENCE));
            post.setReadTimeout((int) (6000 * PATIENCE));
            post.setDoOutput(true);
            HEADERS.forEach(post::setRequestProperty);
            post.getOutputStream().write(framed(header));
            int status = post.getResponseCode();
            try (InputStream body = status < 400 ? post.getInputStream() : post.getErrorStream()) {
                String formats = Objects.toString(post.getHeaderField("Densek-Formats"), "");
                return bodyOf(status, formats, body == null ? new byte[0] : body.readAllBytes());
            }
        } catch (IOException e) {
            throw lost(e);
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

    private static URI uri(String route) {
        return URI.create(URL + "/v" + FORMAT + "/" + route);
    }

    private static byte[] framed(Map<String, ?> header) {
        byte[] json = Fields.encode(header);
        return ByteBuffer.allocate(Long.BYTES + json.length)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(json.length)
                .put(json)
                .array();
    }

    private static HttpRequest request(String route, Map<String, ?> header, List<byte[]> arrays) {
        List<byte[]> chunks = new ArrayList<>();
        chunks.add(framed(header));
        arrays.stream().filter(chunk -> chunk.length > 0).forEach(chunks::add);
        long length = chunks.stream().mapToLong(chunk -> chunk.length).sum();
        HttpRequest.Builder request = HttpRequest.newBuilder(uri(route))
                .POST(BodyPublishers.fromPublisher(BodyPublishers.ofByteArrays(chunks), length));
        HEADERS.forEach(request::header);
        return request.build();
    }

    private byte[] exchange(String route, Map<String, ?> header, List<byte[]> arrays, long seconds) {
        CompletableFuture<HttpResponse<byte[]>> reply =
                HTTP.sendAsync(request(route, header, arrays), BodyHandlers.ofByteArray());
        try {
            HttpResponse<byte[]> response = await(reply, seconds);
            String formats = response.headers().firstValue("Densek-Formats").orElse("");
            return bodyOf(response.statusCode(), formats, response.body());
        } catch (ExecutionException e) {
            throw lost(e.getCause());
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

    private static byte[] bodyOf(int status, String formats, byte[] body) {
        if (status == 413) {
            throw tooLarge();
        }
        if (!List.of(formats.split(",")).contains(String.valueOf(FORMAT))) {
            throw unreadable();
        }
        if (status == 200) {
            return body;
        }
        try {
            throw new DensekException("%s", Fields.parse(body, 0, body.length).text("error"));
        } catch (IOException e) {
            throw unreadable();
        }
    }

    private static DensekException lost(Throwable cause) {
        return cause instanceof ConnectException
                ? new DensekException(
                        "Cannot reach the densek service at %s. Start `densek serve` there, or set DENSEK_URL "
                                + "in Neo4j's environment.", URL)
                : new DensekException(
                        "Lost the densek service at %s during the call (%s). Nothing was written. "
                                + "Check that `densek serve` is running, and call again.", URL, cause);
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
