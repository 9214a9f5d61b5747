using System.Text.Json;
using System.Text.Json.Nodes;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

internal enum State
{
    Queued,
    Running,
    Stopped,
    Failed,
    Done,
}

/// <summary>status.json: whose folder this is, how far the job is, and which files here are ours.</summary>
/// <param name="Seal">For a finished job, the hash of the program's build and the result.</param>
/// <param name="Build">The build that last began to compute here.</param>
internal sealed record Status(
    string Identity,
    State State,
    double Progress,
    IReadOnlyList<string> Files,
    SlurmJob? SlurmJob = null,
    string? Message = null,
    string? Seal = null,
    string? Build = null
)
{
    public const string FileName = "status.json";

    /// <summary>Null if there is none that can be read.</summary>
    public static Status? Read(string folder)
    {
        try
        {
            var status = Json.Parse(File.ReadAllBytes(Path.Combine(folder, FileName)));
            return status["job_hash"] is { } identity && Enum.TryParse(status["state"].AsText(), ignoreCase: true, out State state)
                ? new Status(
                    identity.AsText(),
                    state,
                    status["progress"].AsDouble(),
                    [.. status["files"].Items().Select(Json.AsText)],
                    status["slurm_job"] is { } id ? new SlurmJob(id.AsText(), status["slurm_cluster"]?.AsText()) : null,
                    status["message"]?.AsText(),
                    status["seal"]?.AsText(),
                    status["build"]?.AsText()
                )
                : null;
        }
        catch (Exception problem) when (problem is IOException or JsonException or InvalidOperationException or ArgumentException)
        {
            return null;
        }
    }

    public void Write(string folder) =>
        AtomicFile.Write(
            Path.Combine(folder, FileName),
            file =>
                file.Write(
                    Json.Bytes(
                        new JsonObject
                        {
                            ["format"] = 1,
                            ["job_hash"] = Identity,
                            ["state"] = State.ToString().ToLowerInvariant(),
                            ["progress"] = Json.Number(Math.Round(Progress, 4)),
                            ["slurm_job"] = SlurmJob?.Id,
                            ["slurm_cluster"] = SlurmJob?.Cluster,
                            ["message"] = Message,
                            ["seal"] = Seal,
                            ["build"] = Build,
                            ["files"] = Json.Texts(Files),
                        },
                        indented: true
                    )
                ),
            durable: false
        );
}
