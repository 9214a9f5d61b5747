using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Kinds.Simulate;

/// <summary>Decides how long a round is and how it is cut, from the measured coupling time. Nothing here can change the result.</summary>
internal sealed class RoundPlanner(IPathModel model, Context context)
{
    /// <summary>A round takes the usual number of seconds or, up to the longest, so many times its lead-in.</summary>
    public const double UsualRound = 3,
        LongestRound = 5,
        LeadInsInRound = 40;

    private const double BriefRound = 0.2;
    private const int MostStationsForExtremes = 16,
        MostStateLongs = 1 << 22;
    private readonly int lanes = model.Lanes(context.Width);
    private Knowledge known = new(0, 0, 0, model.BlockSeconds, 0.1);

    /// <summary>Whether the last pilot found no coupling in time.</summary>
    public bool WillNotCouple => known is { PilotedBlocks: > 0, LeadIn: 0 };

    public double PilotSeconds => known.PilotSeconds;

    private Starts Bounds =>
        context.Tuning.Starts != Starts.Auto ? context.Tuning.Starts
        : model.Empty.Length < MostStationsForExtremes ? Starts.Extremes
        : Starts.Guess;

    /// <summary>How many threads the rest of the run could keep busy.</summary>
    public long Breadth(long blocksLeft) => known.LeadIn == 0 ? 1 : Math.Max(1, blocksLeft / (4 * known.LeadIn * lanes));

    /// <summary>The time that a vector spends on a lead-in.</summary>
    public double LeadInSeconds(SpanOrder order) => order.LeadIn * Cost(order.Starts) * known.BlockSeconds;

    /// <param name="most">The round may take up to so many blocks.</param>
    /// <param name="blocksLeft">About how many the run has left.</param>
    public (SpanOrder Order, int[] Threads) Plan(long first, long[] state, long most, long blocksLeft, Session session, PathRunner runner)
    {
        int forced = context.Tuning.Segments,
            workers = session.Threads.Sum();
        if (
            forced != 1
            && known.LeadIn == 0
            && blocksLeft > Math.Max(forced > 0 ? 1 : 16, 4 * known.PilotedBlocks)
            && (forced > 0 || model.PrefersLanes(lanes) || workers > 1)
        )
        {
            double before = runner.Spent.Seconds;
            known = known with { PilotedBlocks = blocksLeft, LeadIn = Pilot.LeadIn(runner, Bounds, blocksLeft) ?? 0 };
            known.PilotSeconds += runner.Spent.Seconds - before;
        }

        // Rounds are short enough to stop soon, and long enough that lead-ins and the wait for the slowest worker cost a few percent.
        double wish = Math.Max(BriefRound, session.Host.PulseSeconds),
            seconds = Math.Min(Math.Min(wish, known.RoundSeconds), Math.Max(0.02, session.Host.Stop.SecondsLeft));
        double length = Math.Max(
            seconds / known.BlockSeconds,
            Math.Min(LeadInsInRound * known.LeadIn * Cost(Bounds), LongestRound / known.BlockSeconds)
        );
        long capacity = (long)workers * lanes,
            blocks =
                (long)
                    Math.Clamp(
                        length
                            * (
                                forced > 0 ? Math.Min(forced, capacity)
                                : known.LeadIn > 0 ? capacity
                                : 1
                            ),
                        1,
                        most
                    );
        if (most - blocks < blocks / 4)
            blocks = most;

        // In a short run the extremes' many paths would cost more than the re-runs that they spare.
        var starts =
            context.Tuning.Starts == Starts.Auto
            && blocks < 10 * known.LeadIn * Cost(Bounds) * Math.Min(capacity, forced > 0 ? forced : capacity)
                ? Starts.Guess
                : Bounds;
        long segments =
            forced > 0 ? Math.Min(forced, Math.Max(capacity, MostStateLongs / (model.Empty.Length + 32)))
            : known.LeadIn == 0 ? 1
            : Math.Min(capacity, (long)(blocks / (2 * known.LeadIn * Cost(starts))));
        segments = Math.Clamp(segments, 1, blocks);

        // Lanes are filled before threads, and a thread is not worth starting for less than a millisecond.
        long wanted =
            forced > 0 ? segments : Math.Min((segments + lanes - 1) / lanes, 1 + (long)(blocks * known.BlockSeconds / lanes / 1e-3));
        if (forced == 0)
            segments = Math.Min(segments, wanted * lanes);
        List<int> threads = [];
        foreach (int count in session.Threads)
        {
            if (wanted > threads.Sum())
                threads.Add(forced > 0 ? count : (int)Math.Min(count, wanted - threads.Sum()));
        }

        long leadIn = segments == 1 ? 0 : Math.Min(known.LeadIn > 0 ? known.LeadIn : long.MaxValue, blocks / segments);
        return (
            new SpanOrder(first, first + blocks, state, (int)segments, leadIn, model.StartStates(starts).Count > 1 ? starts : Starts.Guess),
            forced > 0 ? [.. session.Threads] : [.. threads]
        );
    }

    public void Learn(SpanOrder order, Effort effort, double seconds, int threads)
    {
        double vectors = Math.Ceiling(order.Segments / (double)threads / lanes),
            blocks = vectors * (order.End - order.First) / order.Segments;
        if (seconds > 0.03)
        {
            known = known with
            {
                BlockSeconds = effort.Useful.Seconds / Math.Min(threads, order.Segments) / blocks,
                RoundSeconds = Math.Min(UsualRound, 3 * Math.Max(known.RoundSeconds, seconds)),
            };
        }
        else
        {
            known.BlockSeconds = Math.Min(known.BlockSeconds, seconds / blocks);
        }

        if (known.LeadIn > 0 && effort.Uncoupled > Math.Max(2, order.Segments / 8))
            known.LeadIn *= 2;
    }

    public void Write(BinaryWriter writer) => writer.WriteStruct(known);

    public void Restore(BinaryReader reader) => known = reader.ReadStruct<Knowledge>();

    /// <summary>Paths walked for each block of lead-in. Bounding paths merge as they meet, about half way on average.</summary>
    private double Cost(Starts starts) => (1 + model.StartStates(starts).Count) / 2.0;

    /// <param name="LeadIn">In blocks; 0 while no pilot has found one.</param>
    private record struct Knowledge(long PilotedBlocks, long LeadIn, double PilotSeconds, double BlockSeconds, double RoundSeconds);
}
