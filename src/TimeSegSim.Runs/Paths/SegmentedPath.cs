using System.Diagnostics;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Engines;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Runs.Paths;

/// <summary>
/// A long run in rounds of time segments. Between rounds it is only the true state and the sums, with no trace of how it was cut.
/// </summary>
internal sealed class SegmentedPath(Track track, Context context) : ILongPath
{
    /// <summary>A sequential run that is over sooner than this needs no advice.</summary>
    private const double NoticedSeconds = 0.02;

    /// <summary>Where a block's length is random, the first round takes this share of the run, to measure that length.</summary>
    private const double ScoutingShare = 1 / 32.0;

    /// <summary>
    /// Later rounds aim short by this share, and by some standard errors of the blocks so far and of those to come, but never by more
    /// than the most. Falling short costs one more round, and going too far costs the whole round again.
    /// </summary>
    private const double LeastMargin = 0.002,
        MarginInOneBlock = 0.15,
        MostMargin = 0.7;

    private readonly RoundPlanner planner = new(track.Model, !track.IsDeterministic, context);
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
        if (!track.FollowsJobs)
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

    public void Write(RecordWriter writer)
    {
        writer.Begin("segmented_path");
        writer.Put("block", block);
        writer.Put("reached", reached);
        writer.Put("seconds", elapsed);
        context.Cutting.Write(writer);
        writer.Put("state", State);
        writer.List("timeline", context.Timeline, shift => shift.Write(writer));
        Ledger.Write(writer);
        planner.Write(writer);
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("segmented_path");
        reader.InFormat1(size: 32, 0, 16, 8);
        (block, reached, elapsed) = (reader.Long("block"), reader.Sum("reached"), reader.Double("seconds"));
        context.Cutting = Cutting.Read(reader);
        state = reader.Longs("state");
        context.Timeline.AddRange(reader.List("timeline", Shift.Read));
        Ledger = Ledger.Read(reader);
        planner.Restore(reader);
    }

    private void Advance(Int128 goal, double expectedBlocks, Session session, Action<double> progress)
    {
        using var runner = new PathRunner(track.Model, context.Width);
        state ??= track.Start(runner);

        // Where a block's length is random, or stations lead, rounds aim short of the goal, and one that passes it is thrown away.
        for (long tooFar = long.MaxValue; ;)
        {
            double left =
                track.PerBlock is { } each ? (double)((goal - reached) / each)
                : reached > 0 ? (double)(goal - reached) / (double)reached * block
                : expectedBlocks;
            long most = Math.Min(SafeBlocks(left), Math.Max(1, (tooFar - block) / 2));
            if (most == 0 || tooFar == block + 1)
                break;
            var round = planner.Plan(new Standing(block, State, most, (long)left), session, runner);
            var (sums, finish) = Run(round, session, runner);
            long blocks = round.Order.End - block;
            var rest = goal - reached - sums.Total(track.Column);
            if ((track.PerBlock is null && rest <= 0) || track.Overruns(finish, round.Order.End, rest))
            {
                tooFar = round.Order.End;
                CountAsWasted(new Cost(blocks, 0));
                continue;
            }
            (state, block, reached) = (finish, round.Order.End, reached + sums.Total(track.Column));
            Ledger.Absorb(sums);
            planner.Follow(round.Order, finish, runner);
            context.Cutting += new Cutting { Steps = blocks * track.Model.BlockWork, CountsEvents = !track.FollowsJobs };
            session.Breadth = planner.Breadth((long)left - blocks);
            progress((double)reached / (double)goal);
            session.Pulse();
        }
        context.Cutting = context.Cutting with
        {
            PilotSeconds = planner.PilotSeconds,
            Unsegmented =
                planner.WillNotCouple && !track.IsDeterministic && context.Tuning.Segments == 0 && elapsed > NoticedSeconds ? 1 : 0,
        };
    }

    /// <summary>Of about so many blocks to the goal, those that are unlikely to reach it.</summary>
    private long SafeBlocks(double left)
    {
        if (track.PerBlock is not null)
            return (long)left > track.SpareBlocks ? (long)left - track.SpareBlocks : ((long)left + 1) / 2;
        double margin = LeastMargin + MarginInOneBlock / Math.Sqrt(block) + MarginInOneBlock / Math.Sqrt(left);
        return Math.Max(1, (long)(left * (reached == 0 ? ScoutingShare : 1 - Math.Min(MostMargin, margin))));
    }

    private void CountAsWasted(Cost wasted)
    {
        var effort = context.Cutting.Effort;
        context.Cutting = context.Cutting with { Effort = effort with { Useful = effort.Useful - wasted, Rerun = effort.Rerun + wasted } };
    }

    private (Ledger Sums, long[] Finish) Run(RoundPlan round, Session session, PathRunner runner)
    {
        var (order, threads) = round;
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
            var spread = new Round(session, sums);
            whole = spread.Run(round);
            (effort, shifts) = (spread.Effort, spread.Shifts);
        }
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        if (context.Timeline.Count + shifts.Count <= Context.MostShifts)
            context.Timeline.AddRange(shifts.Select(shift => shift with { Began = elapsed + shift.Began }));
        elapsed += seconds;
        planner.Learn(order, effort, seconds, threads.Sum());
        var starts = order.Segments > 1 && context.Cutting.Starts is (Starts.Auto or Starts.Guess) ? order.Starts : Starts.Auto;
        context.Cutting += new Cutting
        {
            Effort = effort,
            MostSegments = order.Segments,
            Rounds = 1,
            Starts = starts,
            LeadInLength = order.LeadIn * track.BlockLength,
            LeadInSeconds = planner.LeadInSeconds(order),
        };
        return (sums, whole.Finish);
    }
}
