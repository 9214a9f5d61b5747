using System.Diagnostics;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Kinds.Simulate;

/// <summary>
/// A long run in rounds of time segments. Between rounds it is only the true state and the sums, with no trace of how it was cut.
/// </summary>
internal sealed class SegmentedPath(Track track, Context context) : ILongPath
{
    /// <summary>A sequential run that is over sooner than this needs no advice.</summary>
    private const double NoticedSeconds = 0.02;

    private readonly RoundPlanner planner = new(track.Model, context);
    private long[]? state;
    private long block;
    private Int128 reached;
    private double elapsed;

    public Ledger Ledger { get; private set; } = new(track.Model.Columns);

    private long[] State => state ?? track.Model.Empty;

    public void Advance(double length, Session session, Action<double> reached) =>
        Advance(track.Goal(length), length / track.BlockLength, session, share => reached(share * length));

    public Int128[] Rest(double length) => track.Rest(State, block, track.Goal(length) - reached);

    public void ForgetSums() => Ledger = new Ledger(Ledger.Columns, block);

    /// <summary>The state there was not kept, so the path is run that far again: a tenth of the run at most.</summary>
    public Int128[] Overhang(int bin, Session session)
    {
        if (!track.HasOverhang)
            return new Int128[Ledger.Columns];
        var goal = Ledger.Bins.Take(bin).Aggregate(Int128.Zero, (sum, sums) => sum + sums[track.Column]);
        var again = new SegmentedPath(track, new Context(context.Tuning));
        using var kept = session.Keep("overhang", again.Write, again.Restore);
        again.Advance(goal, (long)bin << Ledger.Shift, session, _ => { });

        // Both lots of whole blocks leave out the same, so the difference between them is made up here.
        var overhang = track.Rest(again.State, again.block, goal - again.reached);
        foreach (var (sums, sign) in again.Ledger.Bins.Select(sums => (sums, 1)).Concat(Ledger.Bins.Take(bin).Select(sums => (sums, -1))))
        {
            for (int column = 0; column < overhang.Length; column++)
                overhang[column] += sign * sums[column];
        }

        return overhang;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((block, reached, elapsed, context.Cutting));
        writer.WriteArray<long>(State);
        writer.WriteArray<Shift>([.. context.Timeline]);
        Ledger.Write(writer);
        planner.Write(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (block, reached, elapsed, context.Cutting) = reader.ReadStruct<(long, Int128, double, Cutting)>();
        state = reader.ReadArray<long>();
        context.Timeline.AddRange(reader.ReadArray<Shift>());
        Ledger = Ledger.Read(reader);
        planner.Restore(reader);
    }

    private void Advance(Int128 goal, double expectedBlocks, Session session, Action<double> progress)
    {
        using var runner = new PathRunner(track.Model, context.Width);
        state ??= track.Start(runner);

        // Where a block's length is random, rounds aim short of the goal, and one that reaches it is thrown away.
        for (long tooFar = long.MaxValue; ;)
        {
            double left =
                track.PerBlock is { } each ? (double)((goal - reached) / each)
                : reached > 0 ? (double)(goal - reached) / (double)reached * block
                : expectedBlocks;
            long most = track.PerBlock is not null
                ? (long)left
                : Math.Clamp(
                    (long)(reached == 0 ? left / 32 : left * (1 - Math.Min(0.7, 0.002 + 0.15 / Math.Sqrt(block) + 0.15 / Math.Sqrt(left)))),
                    1,
                    Math.Max(1, (tooFar - block) / 2)
                );
            if (most == 0 || tooFar == block + 1)
                break;
            var (order, threads) = planner.Plan(block, State, most, (long)left, session, runner);
            var (sums, finish) = Run(order, threads, session, runner);
            if (track.PerBlock is null && reached + sums.Total(track.Column) >= goal)
            {
                tooFar = order.End;
                var effort = context.Cutting.Effort;
                var wasted = new Cost(order.End - order.First, 0);
                context.Cutting = context.Cutting with
                {
                    Effort = effort with { Useful = effort.Useful - wasted, Rerun = effort.Rerun + wasted },
                };
                continue;
            }
            (state, block, reached) = (finish, order.End, reached + sums.Total(track.Column));
            Ledger.Absorb(sums);
            context.Cutting += new Cutting { Steps = (order.End - order.First) * track.Model.BlockWork, CountsEvents = !track.HasOverhang };
            session.Breadth = planner.Breadth((long)left - (order.End - order.First));
            progress((double)reached / (double)goal);
            session.Pulse();
        }
        context.Cutting = context.Cutting with
        {
            PilotSeconds = planner.PilotSeconds,
            Unsegmented = planner.WillNotCouple && context.Tuning.Segments == 0 && elapsed > NoticedSeconds ? 1 : 0,
        };
    }

    private (Ledger Sums, long[] Finish) Run(SpanOrder order, int[] threads, Session session, PathRunner runner)
    {
        long began = Stopwatch.GetTimestamp();
        var sums = new Ledger(Ledger.Columns, Ledger.Origin, Ledger.ShiftFor(order.End));
        Effort effort = default;
        List<Shift> shifts = [];
        Stretch whole;
        if (threads is [1])
        {
            whole = Stitcher.Simulate(order, runner, sums, ref effort);
            shifts.Add(new Shift(0, 0, effort.LeadIn.Seconds, effort.Useful.Seconds, effort.Rerun.Seconds));
        }
        else
        {
            whole = Round.Run(order, threads, session, sums, ref effort, shifts);
        }
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        if (context.Timeline.Count + shifts.Count <= Context.MostShifts)
            context.Timeline.AddRange(shifts.Select(shift => shift with { Began = elapsed + shift.Began }));
        elapsed += seconds;
        planner.Learn(order, effort, seconds, threads.Sum());
        var starts = order.Segments > 1 && context.Cutting.Starts is (Starts.Auto or Starts.Guess) ? order.Starts : Starts.Auto;
        context.Cutting += new Cutting(
            effort,
            order.Segments,
            1,
            starts,
            order.LeadIn * track.BlockLength,
            planner.LeadInSeconds(order),
            0,
            0,
            0
        );
        return (sums, whole.Finish);
    }
}
