using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;

namespace TimeSegSim.Runs.Paths;

/// <summary>Where a path stands before a round.</summary>
/// <param name="Most">The round may take up to so many blocks.</param>
/// <param name="Left">About how many the run has left.</param>
internal sealed record Standing(long Block, long[] State, long Most, long Left);

/// <param name="Threads">For each rank that takes part.</param>
internal sealed record RoundPlan(SpanOrder Order, int[] Threads);

/// <summary>Decides how long a round is and how it is cut, from the measured coupling time. Nothing here can change the result.</summary>
internal sealed class RoundPlanner(IPathModel model, bool isRandom, Context context)
{
    /// <summary>A round takes the usual number of seconds or, up to the longest, so many times its lead-in.</summary>
    public const double UsualRound = 3,
        LongestRound = 5,
        LeadInsInRound = 40;

    /// <summary>
    /// The first round is short, so that a wrong guess of the speed costs little. No round is cut below a brief one to suit the
    /// checkpoints, or below the shortest to suit a deadline.
    /// </summary>
    private const double FirstRound = 0.1,
        BriefRound = 0.2,
        ShortestRound = 0.02,
        RoundGrowth = 3;

    /// <summary>A shorter round is mostly set-up, and says little about the speed.</summary>
    private const double TimedRound = 0.03;

    /// <summary>A thread is not worth starting for less work.</summary>
    private const double ThreadSeconds = 1e-3;

    /// <summary>
    /// A segment repays a lead-in if it is so many times as long; a thread of its own, or the extremes' many paths, if more.
    /// </summary>
    private const int LeadInsInSegment = 2,
        LeadInsForThread = 4,
        LeadInsForExtremes = 10;

    /// <summary>
    /// A shorter run is over before a pilot could help. One that found no coupling is tried again once the run is so much longer.
    /// </summary>
    private const int FewestPilotedBlocks = 16,
        PilotAgainAfter = 4;

    /// <summary>Lead-ins are doubled if more than one segment in so many was uncoupled, and more than a couple by chance.</summary>
    private const int SegmentsForUncoupled = 8,
        UncoupledByChance = 2;

    /// <summary>The segments' states and their overhead, counted in longs, stay within some tens of megabytes.</summary>
    private const int MostStateLongs = 1 << 22,
        SegmentOverhead = 32;

    private const int MostStationsForExtremes = 16;
    private readonly int lanes = model.Lanes(context.Width);
    private readonly Shadow shadow = new(model);
    private Knowledge known = new(0, 0, 0, model.BlockSeconds, FirstRound);

    /// <summary>Whether the last pilot found no coupling in time.</summary>
    public bool WillNotCouple => known is { PilotedBlocks: > 0, LeadIn: 0 };

    public double PilotSeconds => known.PilotSeconds;

    /// <summary>The segments that were asked for, or 0.</summary>
    private int Forced => context.Tuning.Segments;

    private Starts Bounds =>
        context.Tuning.Starts != Starts.Auto ? context.Tuning.Starts
        : model.Empty.Length < MostStationsForExtremes ? Starts.Extremes
        : Starts.Guess;

    /// <summary>How many threads the rest of the run could keep busy.</summary>
    public long Breadth(long blocksLeft) => known.LeadIn == 0 ? 1 : Math.Max(1, blocksLeft / (LeadInsForThread * known.LeadIn * lanes));

    /// <summary>The time that a vector spends on a lead-in.</summary>
    public double LeadInSeconds(SpanOrder order) => order.LeadIn * Cost(order.Starts) * known.BlockSeconds;

    public RoundPlan Plan(Standing path, Session session, PathRunner runner)
    {
        int workers = session.Threads.Sum();
        if (NeedsPilot(path.Left, workers))
            RunPilot(path.Left, workers, runner);
        long capacity = (long)workers * lanes,
            blocks = ChooseBlocks(Math.Min(path.Most, shadow.Stride), capacity, session.Host);
        var starts = ChooseStarts(blocks, capacity);
        long segments = ChooseSegments(blocks, capacity, starts);
        int[] threads = [.. session.Threads];
        if (Forced == 0)
        {
            // Lanes are filled before threads, unless the segments are so few that each thread is quicker with single paths.
            long each = (segments + workers - 1) / workers,
                wanted = model.PrefersLanes((int)each) ? (segments + lanes - 1) / lanes : (segments + each - 1) / each;
            wanted = Math.Min(wanted, 1 + (long)(blocks * known.BlockSeconds / lanes / ThreadSeconds));
            (segments, threads) = (Math.Min(segments, wanted * lanes), FirstThreads(threads, wanted));
        }

        long leadIn = segments == 1 ? 0 : Math.Min(known.LeadIn > 0 ? known.LeadIn : long.MaxValue, blocks / segments);
        starts = model.StartStates(starts).Count > 1 ? starts : Starts.Guess;
        return new RoundPlan(new SpanOrder(path.Block, path.Block + blocks, path.State, (int)segments, leadIn, starts), threads);
    }

    public void Learn(SpanOrder order, Effort effort, double seconds, int threads)
    {
        double vectors = Math.Ceiling(order.Segments / (double)threads / lanes),
            blocks = vectors * (order.End - order.First) / order.Segments;
        if (seconds > TimedRound)
        {
            known = known with
            {
                BlockSeconds = effort.Useful.Seconds / Math.Min(threads, order.Segments) / blocks,
                RoundSeconds = Math.Min(UsualRound, RoundGrowth * Math.Max(known.RoundSeconds, seconds)),
            };
        }
        else
        {
            known.BlockSeconds = Math.Min(known.BlockSeconds, seconds / blocks);
        }

        if (known.LeadIn > 0 && effort.Uncoupled > Math.Max(UncoupledByChance, order.Segments / SegmentsForUncoupled))
            known.LeadIn *= 2;
    }

    /// <summary>After a round that is kept.</summary>
    public void Follow(SpanOrder order, long[] finish, PathRunner runner)
    {
        double before = runner.Spent.Seconds;
        known.LeadIn = shadow.Follow(order, finish, runner) ?? known.LeadIn;
        known.PilotSeconds += runner.Spent.Seconds - before;
    }

    public void Write(RecordWriter writer)
    {
        writer.Begin("planner");
        writer.Put("piloted_blocks", known.PilotedBlocks);
        writer.Put("lead_in", known.LeadIn);
        writer.Put("pilot_seconds", known.PilotSeconds);
        writer.Put("block_seconds", known.BlockSeconds);
        writer.Put("round_seconds", known.RoundSeconds);
        shadow.Write(writer);
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("planner");
        known = new Knowledge(
            reader.Long("piloted_blocks"),
            reader.Long("lead_in"),
            reader.Double("pilot_seconds"),
            reader.Double("block_seconds"),
            reader.Double("round_seconds")
        );
        if (reader.Format > 1)
            shadow.Restore(reader);
    }

    /// <summary>So many threads, from the first ranks.</summary>
    private static int[] FirstThreads(int[] threads, long wanted)
    {
        List<int> taken = [];
        for (int rank = 0; rank < threads.Length && wanted > 0; wanted -= threads[rank++])
            taken.Add((int)Math.Min(threads[rank], wanted));
        return [.. taken];
    }

    private bool NeedsPilot(long blocksLeft, int workers) =>
        Forced != 1
        && known.LeadIn == 0
        && blocksLeft > Math.Max(Forced > 0 ? 1 : FewestPilotedBlocks, PilotAgainAfter * known.PilotedBlocks)
        && (Forced > 0 || model.PrefersLanes(lanes) || workers > 1);

    private void RunPilot(long blocksLeft, int workers, PathRunner runner)
    {
        double before = runner.Spent.Seconds;
        known = known with { PilotedBlocks = blocksLeft, LeadIn = Pilot.LeadIn(runner, Bounds, blocksLeft) ?? 0 };
        known.PilotSeconds += runner.Spent.Seconds - before;

        // Lanes alone repay only a shorter lead-in than threads do.
        shadow.Begin(WillNotCouple && isRandom && Forced == 0 ? blocksLeft / (workers > 1 ? 1 : 2) : 0);
    }

    /// <summary>
    /// Rounds are short enough to stop soon, and long enough that lead-ins and the wait for the slowest worker cost little.
    /// </summary>
    private long ChooseBlocks(long most, long capacity, IHost host)
    {
        double wish = Math.Max(BriefRound, host.PulseSeconds),
            seconds = Math.Min(Math.Min(wish, known.RoundSeconds), Math.Max(ShortestRound, host.Stop.SecondsLeft));
        double length = Math.Max(
            seconds / known.BlockSeconds,
            Math.Min(LeadInsInRound * known.LeadIn * Cost(Bounds), LongestRound / known.BlockSeconds)
        );
        long paths =
            Forced > 0 ? Math.Min(Forced, capacity)
            : known.LeadIn > 0 ? capacity
            : 1;
        long blocks = (long)Math.Clamp(length * paths, 1, most);

        // A small remainder would be a round of mostly lead-ins.
        return most - blocks < blocks / 4 ? most : blocks;
    }

    /// <summary>In a short run the extremes' many paths would cost more than the re-runs that they spare.</summary>
    private Starts ChooseStarts(long blocks, long capacity) =>
        context.Tuning.Starts == Starts.Auto
        && blocks < LeadInsForExtremes * known.LeadIn * Cost(Bounds) * (Forced > 0 ? Math.Min(capacity, Forced) : capacity)
            ? Starts.Guess
            : Bounds;

    private long ChooseSegments(long blocks, long capacity, Starts starts)
    {
        long segments =
            Forced > 0 ? Math.Min(Forced, Math.Max(capacity, MostStateLongs / (model.Empty.Length + SegmentOverhead)))
            : known.LeadIn == 0 ? 1
            : Math.Min(capacity, (long)(blocks / (LeadInsInSegment * known.LeadIn * Cost(starts))));
        return Math.Clamp(segments, 1, blocks);
    }

    /// <summary>Paths walked for each block of lead-in. Bounding paths merge as they meet, about half way on average.</summary>
    private double Cost(Starts starts) => (1 + model.StartStates(starts).Count) / 2.0;

    /// <param name="LeadIn">In blocks; 0 while no pilot has found one.</param>
    private record struct Knowledge(long PilotedBlocks, long LeadIn, double PilotSeconds, double BlockSeconds, double RoundSeconds);
}
