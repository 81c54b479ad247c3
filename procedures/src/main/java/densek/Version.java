package densek;

import java.util.Objects;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.UserFunction;

public class Version {
    static final String NUMBER = Objects.toString(Version.class.getPackage().getImplementationVersion(), "unknown");

    @UserFunction("densek.version")
    @Description("The version of the densek plugin.")
    public String version() {
        return NUMBER;
    }
}
