import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import javax.xml.XMLConstants;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.Schema;
import javax.xml.validation.SchemaFactory;
import org.xml.sax.SAXException;

/**
 * Judges schemas and documents with the JDK's Xerces. Each input line is SCHEMA, or SCHEMA, a tab and DOCUMENT. Each
 * output line is "ok", "schema: cause" or "document: cause". Full checking is what finds ambiguous content models.
 */
public class Xerces {
    public static void main(String[] arguments) throws Exception {
        SchemaFactory factory = SchemaFactory.newDefaultInstance();
        factory.setFeature("http://apache.org/xml/features/validation/schema-full-checking", true);
        factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
        factory.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "file");
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line : input.lines().toList()) {
            System.out.println(judge(factory, line.split("\t")).replace('\n', ' '));
        }
    }

    private static String judge(SchemaFactory factory, String[] paths) throws Exception {
        Schema schema;
        try {
            schema = factory.newSchema(new File(paths[0]));
        } catch (SAXException fault) {
            return "schema: " + paths[0] + ": " + fault.getMessage();
        }
        try {
            if (paths.length > 1) {
                schema.newValidator().validate(new StreamSource(new File(paths[1])));
            }
            return "ok";
        } catch (SAXException fault) {
            return "document: " + fault.getMessage();
        }
    }
}
