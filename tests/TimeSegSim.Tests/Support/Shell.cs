using System.Diagnostics;
using TimeSegSim.Cluster.Workers;

namespace TimeSegSim.Tests.Support;

internal sealed record Ended(int Exit, string Output, string Error)
{
    public Ended Expect(int exit)
    {
        Assert.That(Exit, Is.EqualTo(exit), Output + Error);
        return this;
    }
}

/// <summary>A process that a test started. Its MPI traffic stays on this host.</summary>
internal sealed class Shell : IDisposable
{
    private static readonly Dictionary<string, string> OnThisHost = new()
    {
        ["UCX_TLS"] = "self,sm",
        ["OMPI_MCA_btl"] = "self,vader",
        ["OMPI_MCA_oob_tcp_if_include"] = "lo",
        ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
        ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
    };

    private readonly Process process;
    private readonly Task<string> output,
        error;

    public Shell(string folder, params string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in OnThisHost)
            start.Environment[name] = value;
        process = Process.Start(start) ?? throw new InvalidOperationException($"{command[0]} did not start.");
        process.StandardInput.Close();
        Task<string> Drain(StreamReader stream) => Task.Factory.StartNew(stream.ReadToEnd, TaskCreationOptions.LongRunning);
        (output, error) = (Drain(process.StandardOutput), Drain(process.StandardError));
    }

    public static string Program => Path.Combine(Scratch.Root, "dist", "timesegsim");

    public int Id => process.Id;

    public static Ended Run(string folder, params string[] command)
    {
        using var shell = new Shell(folder, command);
        return shell.Wait();
    }

    /// <summary>Skips the test if a tool is missing, except in CI, where it fails.</summary>
    public static void Need(params string[] tools)
    {
        foreach (string tool in tools)
            SkipUnless(Tool.Find(tool) is not null, $"{tool} is not installed.");
    }

    public static void NeedRoot(string what) =>
        SkipUnless(Environment.IsPrivilegedProcess && Run(".", "unshare", "--net", "true").Exit == 0, $"{what} needs root.");

    public static void SkipUnless(bool possible, string reason)
    {
        if (!possible && Environment.GetEnvironmentVariable("CI") == "true")
            Assert.Fail(reason);
        if (!possible)
            Assert.Ignore($"Skipped because {reason}");
    }

    public static void Await(Func<bool> condition, string what)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(50))
            Assert.That(clock.Elapsed.TotalSeconds, Is.LessThan(120), $"Gave up waiting for {what}.");
    }

    public static void Signal(int id, string signal) => Run(".", "bash", "-c", $"kill -{signal} {id}").Expect(0);

    /// <summary>The program's own processes below one that we started.</summary>
    public static List<int> Ranks(int id) =>
        [
            .. Directory
                .GetDirectories($"/proc/{id}/task")
                .SelectMany(task => File.ReadAllText($"{task}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Select(int.Parse)
                .SelectMany(child => File.ReadAllText($"/proc/{child}/comm").Trim() == "timesegsim" ? [child] : Ranks(child)),
        ];

    public Ended Wait(int minutes = 4)
    {
        Assert.That(process.WaitForExit(TimeSpan.FromMinutes(minutes)), $"{process.StartInfo.FileName} hangs.");
        return new Ended(process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        if (!process.HasExited)
            process.Kill(entireProcessTree: true);
        process.Dispose();
    }
}
