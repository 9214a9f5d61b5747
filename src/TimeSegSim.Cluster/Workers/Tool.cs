using System.Diagnostics;
using TimeSegSim.Simulation;

namespace TimeSegSim.Cluster.Workers;

/// <summary>Other programs. Arguments go as a list, never through a shell.</summary>
internal static class Tool
{
    public static string? Find(string name) =>
        name.Contains('/')
            ? File.Exists(name)
                ? name
                : null
            : (Environment.GetEnvironmentVariable("PATH") ?? "")
                .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
                .Select(folder => Path.Combine(folder, name))
                .FirstOrDefault(File.Exists);

    public static (int Exit, string Output, string Error) Run(string program, params IEnumerable<string> arguments) =>
        RunWithout(_ => false, program, arguments);

    /// <param name="isWithheld">Whether the program is not to see the environment variable of this name.</param>
    public static (int Exit, string Output, string Error) RunWithout(Func<string, bool> isWithheld, string program,
        IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            RedirectStandardInput = true,
        };
        foreach (string name in start.Environment.Keys.Where(isWithheld).ToList())
            start.Environment.Remove(name);
        using var process = Process.Start(start) ?? throw new RunFailedException($"{program} could not be started.");
        process.StandardInput.Close();
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output.Trim(), error.Result.Trim());
    }
}
