namespace TimeSegSim.Tests.Support;

/// <summary>A temporary folder.</summary>
internal sealed class Scratch : IDisposable
{
    /// <summary>The checkout.</summary>
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public string Folder { get; } = Directory.CreateTempSubdirectory("timesegsim-").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "TimeSegSim.sln"))
            ? folder
            : FindRoot(Path.GetDirectoryName(folder) ?? throw new DirectoryNotFoundException("The checkout is not above the tests."));
}
