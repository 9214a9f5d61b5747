using TimeSegSim.Studies.Results;

namespace TimeSegSim.Studies.Jobs;

/// <param name="Resolved">The job with its defaults filled in and no paths, as of the sweep's first point.</param>
/// <param name="Identity">The hash of the resolved values and the data files.</param>
internal sealed record CheckedJob(Job Job, JsonObject Resolved, string Identity, IStudy First, double Size, IReadOnlyList<string> Warnings)
{
    public string DefaultFolder => ResultFolder.DefaultPath(Job.Files.Name, Identity);
}
