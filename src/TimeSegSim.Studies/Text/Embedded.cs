namespace TimeSegSim.Studies.Text;

/// <summary>The files that are built into the program: templates, the tutorial's data, the schema and the report's style.</summary>
internal static class Embedded
{
    public static Stream Open(string name) =>
        typeof(Embedded).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name);

    public static string Text(string name)
    {
        using var reader = new StreamReader(Open(name));
        return reader.ReadToEnd();
    }
}
