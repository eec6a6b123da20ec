import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.opensearch.common.logging.LogConfigurator;
import org.opensearch.common.settings.Settings;
import org.opensearch.env.Environment;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.transport.Netty4Plugin;

/** Runs one OpenSearch node from the jars of pom.xml. Each argument is a setting, as NAME=VALUE. */
public final class TestNode extends Node {
    private TestNode(Environment environment) {
        super(environment, List.of(Netty4Plugin.class), true);
    }

    public static void main(String[] arguments) throws Exception {
        Settings.Builder given = Settings.builder();
        for (String argument : arguments) {
            String[] setting = argument.split("=", 2);
            given.put(setting[0], setting[1]);
        }
        Settings settings = given.build();
        LogConfigurator.setNodeName(settings.get("node.name"));
        LogConfigurator.configureWithoutConfig(settings);
        Path config = Path.of(settings.get("path.home"), "config");
        new TestNode(InternalSettingsPreparer.prepareEnvironment(settings, Map.of(), config, () -> "node")).start();
        // The input ends with the process that started the node, however that one ends.
        System.in.readAllBytes();
        Runtime.getRuntime().halt(0);
    }
}
