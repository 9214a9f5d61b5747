using System.Diagnostics;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Scaling;

/// <param name="Scale">The job's length, as a multiple of its own.</param>
internal readonly record struct Configuration(int Ranks, int Threads, double Scale = 1, bool IsSequential = false)
{
    public int Workers => Ranks * Threads;
}

/// <summary>One run of the whole program, timed from outside.</summary>
/// <param name="Record">Its run.json.</param>
internal sealed record Trial(double Seconds, RunRecord Record, string ResultHash)
{
    public Timings Timings => Record.Timings;

    public bool IsOversubscribed => Record.Workers > Record.Cores;

    /// <param name="arguments">The job and its flags.</param>
    public static Trial Run(Machine machine, Configuration how, IReadOnlyList<string> arguments, string scratch)
    {
        string[] command =
        [
            .. Build.Command,
            "run",
            .. arguments,
            "--out",
            scratch,
            "--threads",
            $"{how.Threads}",
            .. how.IsSequential ? ["--segments", "1"] : Array.Empty<string>(),
        ];
        var start =
            machine.Nodes is { } nodes
                ? new ProcessStartInfo(
                    "srun",
                    [
                        "-K1",
                        $"--ntasks={how.Ranks}",
                        $"--nodes={(how.Ranks * nodes + machine.MostRanks - 1) / machine.MostRanks}",
                        $"--cpus-per-task={machine.MostThreads}",
                        .. command,
                    ]
                )
            : how.Ranks > 1 ? Launch.LocalRanks(how.Ranks, command)
            : new ProcessStartInfo(command[0], command[1..]);
        try
        {
            long began = Stopwatch.GetTimestamp();
            var (exit, _, error) = Tool.Run(start.FileName, start.ArgumentList);
            double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
            if (exit != 0)
            {
                throw new RunFailedException(
                    $"the run on {how.Ranks} ranks of {how.Threads} threads ended with exit code {exit}:\n{error}"
                );
            }

            var record = Stored.Read<RunRecord>(File.ReadAllBytes(Path.Combine(scratch, ResultFolder.Run)));
            return new Trial(seconds, record, ResultFile.Hash(Path.Combine(scratch, ResultFolder.Result)));
        }
        finally
        {
            if (Directory.Exists(scratch))
                Directory.Delete(scratch, recursive: true);
        }
    }
}
