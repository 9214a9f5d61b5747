using System.Text.Json.Nodes;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Kinds;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Running;

/// <param name="Resolved">The job with its defaults filled in and no paths, as of the sweep's first point.</param>
/// <param name="Identity">The hash of the resolved values and the data files.</param>
internal sealed record CheckedJob(Job Job, JsonObject Resolved, string Identity, IStudy First, double Size, IReadOnlyList<string> Warnings)
{
    private const int LongestShown = 30_000;

    /// <summary>Null if the job can use several cores.</summary>
    public string? OneCoreNote =>
        Job.Points == 1 && First.UsesOneCore
            ? $"This job runs on one core, however many it is given. "
            + $"{First.AllCoresCure ?? "Only sweeps and replications of it would run in parallel."}"
            : null;

    public Origin Origin =>
        new(
            BatchScript.CommandLine(["timesegsim", "run", Path.GetFileName(Job.Files.Path),
                .. Job.Files.Overrides.SelectMany(setting => new[] { "--set", setting })]),
            Job.Files.Job.Length > LongestShown ? null : TextFile.Decode(Job.Files.Job, Job.Files.Path).Trim(),
            Tables,
            Warnings
        );

    /// <summary>As they were understood.</summary>
    public IReadOnlyList<TableAccount> Tables { get; init; } = [];

    public string DefaultFolder => ResultFolder.DefaultPath(Job.Files.Name, Identity);

    /// <summary>The same job, to be carried on by the rules that it began under.</summary>
    public CheckedJob In(Edition edition)
    {
        var earlier = new Job(Job.Files) { Edition = edition };
        return this with { Job = earlier, First = earlier.StudyAt(0) };
    }
}
