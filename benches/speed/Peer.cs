// The peer of the benchmark: .NET's DataSet conversion, which is what xsd.exe runs.
// Usage: Peer.exe INPUT_FOLDER OUTPUT_FOLDER
using System.Data;
using System.IO;

class Peer
{
    static void Main(string[] folders)
    {
        foreach (string schema in Directory.EnumerateFiles(folders[0]))
        {
            DataSet tables = new DataSet();
            tables.ReadXmlSchema(schema);
            tables.WriteXmlSchema(Path.Combine(folders[1], Path.GetFileNameWithoutExtension(schema) + ".xsd"));
        }
    }
}
