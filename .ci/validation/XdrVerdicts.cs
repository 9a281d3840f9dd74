// Judges documents with .NET's XDR validator. Reads SCHEMA<TAB>DOCUMENT lines on standard input, and answers each
// with "ok", "schema: ..." or "document: ...", as ../Xerces.java does for XSD.
#pragma warning disable 618 // XDR support is obsolete, which is why this project exists.
using System;
using System.IO;
using System.Xml;
using System.Xml.Schema;

static class XdrVerdicts {
    // x-schema: links may lead to files on this machine only.
    sealed class FileResolver : XmlUrlResolver {
        public override object GetEntity(Uri address, string role, Type type) {
            if (address.Scheme != Uri.UriSchemeFile || address.Host != "") throw new IOException("not a file: " + address);
            return base.GetEntity(address, role, type);
        }
    }

    static XmlTextReader Reader(string path) =>
        new XmlTextReader(Path.GetFullPath(path)) { XmlResolver = new FileResolver(), Normalization = true };

    // A warning says that something went unchecked, so it counts against the document too.
    static void Refuse(object sender, ValidationEventArgs problem) => throw problem.Exception;

    static string Judge(string schema, string document) {
        var culprit = "schema";
        try {
            var collection = new XmlSchemaCollection();
            collection.ValidationEventHandler += Refuse;
            using (var source = Reader(schema)) collection.Add("", source, new FileResolver());

            culprit = "document";
            using (var validator = new XmlValidatingReader(Reader(document))) {
                validator.ValidationType = ValidationType.XDR;
                validator.XmlResolver = new FileResolver();
                validator.Schemas.Add(collection);
                validator.ValidationEventHandler += Refuse;
                while (validator.Read()) { }
            }
            return "ok";
        } catch (Exception problem) when (problem is XmlSchemaException || problem is XmlException) {
            return culprit + ": " + problem.Message.Replace('\n', ' ').Replace('\r', ' ');
        }
    }

    static void Main() {
        for (var line = Console.ReadLine(); line != null; line = Console.ReadLine()) {
            var paths = line.Split('\t');
            Console.WriteLine(Judge(paths[0], paths[1]));
        }
    }
}
