using System.Diagnostics;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Running;

/// <summary>One start of a job, from its ranks' being ready to its last point, and what run.json says of that.</summary>
internal sealed class Sitting(Team team, IReadOnlyList<int> threads, Coordinator coordinator, bool isResumed)
{
    private const string UnsegmentedAdvice =
        "Paths from different starts did not meet within a small part of the run (long buffers or little variance do that), so it "
        + "was not cut in time. The result is exact, but more cores cannot speed it up. Use run.replications, which always run "
        + "in parallel.";

    /// <summary>Timings are given to a tenth of a microsecond, and the timeline to a microsecond.</summary>
    private const int Decimals = 7;

    private readonly Stopwatch clock = new();
    private double startUp,
        computing,
        roundTrip,
        eachMessage;

    public Context Run(Points points, Session session, Action<byte[]> append)
    {
        if (threads.Count > 1)
            TimeMessages(session);
        Array.Clear(coordinator.Done);
        team.TakeTraffic();
        startUp = coordinator.Stop.Elapsed;
        clock.Start();
        var context = points.Run(session, append);
        computing = clock.Elapsed.TotalSeconds;
        return context;
    }

    public RunRecord Record(string name, Context context)
    {
        var (cutting, effort) = (context.Cutting, context.Cutting.Effort);
        double walked = effort.Useful.Blocks + effort.LeadIn.Blocks + effort.Rerun.Blocks;
        static double Short(double seconds) => Math.Round(seconds, Decimals - 1);
        return new RunRecord(ResultFile.Format, name, Build.Version, Build.Identity)
        {
            Ranks = threads.Count,
            Threads = threads.Max(),
            Workers = threads.Sum(),
            Cores = team.Shares.Sum(),
            Hosts = team.Ranks.DistinctBy(rank => rank.Host).Count(),
            MpiLibrary = team.Library,
            VectorBits = (int)context.Width,
            Resumed = isResumed,
            WorkItems = coordinator.Done.Sum(rank => rank.Items),
            Steps = Math.Round(cutting.Steps),
            Step = cutting.CountsEvents ? "potential events" : "completions",
            Segments = Math.Max(1, cutting.MostSegments),
            Rounds = cutting.Rounds,
            SegmentsInAllRounds = effort.Segments,
            Starts = cutting.Starts == Starts.Auto ? null : cutting.Starts.ToString().ToLowerInvariant(),
            LeadIn = cutting.LeadInLength,
            UncoupledSegments = effort.Uncoupled,
            FalseCouplings = effort.FalseCouplings,
            WastedWork = walked == 0 ? 0 : 1 - effort.Useful.Blocks / walked,
            Advice = cutting.Unsegmented == 0 ? null : UnsegmentedAdvice,
            Coordinator = threads.Count > 1 ? Load(team.TakeTraffic()) : null,
            Timings = TimingsOf(cutting),
            Timeline = context.Timeline.ConvertAll(s => new Shift(
                s.Rank,
                Short(s.Began),
                Short(s.LeadIn),
                Short(s.Coupled),
                Short(s.Rerun)
            )),
        };
    }

    private static CoordinatorLoad Load(Traffic traffic)
    {
        using var process = Process.GetCurrentProcess();
        return new CoordinatorLoad(traffic.Messages, traffic.Bytes, process.PeakWorkingSet64);
    }

    private Timings TimingsOf(Cutting cutting)
    {
        static double Short(double seconds) => Math.Round(seconds, Decimals);
        return new Timings
        {
            Total = Short(startUp + clock.Elapsed.TotalSeconds),
            StartUp = Short(startUp),
            Computing = Short(computing),
            Pilot = Short(cutting.PilotSeconds),
            WorkItems = Short(coordinator.Done.Sum(rank => rank.Seconds)),
            Coupled = Short(cutting.Effort.Useful.Seconds),
            LeadIns = Short(cutting.Effort.LeadIn.Seconds),
            Reruns = Short(cutting.Effort.Rerun.Seconds),
            OneLeadIn = Short(cutting.LeadInSeconds),
            RoundTrip = Short(roundTrip),
            EachMessage = Short(eachMessage),
        };
    }

    /// <summary>
    /// An empty message to every rank, then a burst of them. The first exchange only waits for the ranks to read the job.
    /// </summary>
    private void TimeMessages(Session session)
    {
        double Time(int messages)
        {
            long began = Stopwatch.GetTimestamp();
            session.OnRanks([.. Enumerable.Repeat(Array.Empty<byte>(), messages)]);
            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        }

        // Rank 0's own part of the burst needs no message.
        const int Burst = 128;
        int sent = Enumerable.Range(0, Burst).Count(order => order % session.Threads.Count > 0);
        Time(session.Threads.Count);
        (roundTrip, eachMessage) = (Math.Min(Time(2), Time(2)), Time(Burst) / sent);
    }
}
