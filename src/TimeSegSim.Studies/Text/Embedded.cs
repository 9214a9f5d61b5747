namespace TimeSegSim.Studies.Text;

/// <summary>The files that are built into the program: templates, the schema and the report's style.</summary>
internal static class Embedded
{
    public static string Text(string name)
    {
        using var reader = new StreamReader(
            typeof(Embedded).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name)
        );
        return reader.ReadToEnd();
    }
}
