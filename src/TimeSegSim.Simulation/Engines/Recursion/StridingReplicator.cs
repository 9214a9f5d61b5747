using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// Replications that are clipped only near the edges of their window. The sums up to an edge are those of unclipped strides to just
/// before it, and of a cursor from there on. The window's sums are those up to its end, less those up to its start.
/// </summary>
/// <remarks>A group strides as one, so that even sums too large to be exact are the same at every width.</remarks>
internal sealed class StridingReplicator(ScoutedModel model, Window window, VectorWidth width) : IReplicator
{
    /// <summary>In a shorter replication, setting out again costs more than clipping everything does.</summary>
    public const int FewestJobs = 1000;

    /// <summary>In steps. The first stride measures a pace that is not known, and the next ones grow by a factor at most.</summary>
    private const int ShortestStride = 128,
        StrideGrowth = 16;

    /// <summary>Setting out within a block passes over the draws before, so many of which cost as much as clipping a step.</summary>
    private const int SkipsInStep = 4;

    /// <summary>Where the pace is random, a stride takes this share of the way that seems to be left.</summary>
    private const double RandomShare = 0.8;

    /// <summary>
    /// Strides stop short of an edge by the stations' lead and by so many steps, or such a part of the way. If a job still finishes
    /// beyond it, the group starts again with a margin that is so many times as wide.
    /// </summary>
    private const int LeastMargin = 48,
        WayOverMargin = 256,
        MarginGrowth = 8;

    private readonly ScoutedKernel kernel = (ScoutedKernel)width.Create(model);
    private readonly long stepBlocks = RecursionReplicator.StepBlocks(model);
    private readonly Member[] all = [.. Enumerable.Range(0, RecursionReplicator.Group).Select(_ => new Member(model.Columns))];
    private Member[] members = [];

    /// <summary>None while the group strides.</summary>
    private Cursor[] cursors = [];
    private long step,
        caution;
    private bool isWarm;

    public int GroupSize => RecursionReplicator.Group;

    private Window UpToEdge => new(window.InJobs, 0, isWarm ? window.End : window.Warmup);

    /// <summary>In departures or in ticks.</summary>
    private Int128 Edge => (Int128)(window.InJobs ? UpToEdge.End : model.Samplers.Ticks.Round(UpToEdge.End));

    private int Column => window.InJobs ? SumLayout.Departures : SumLayout.Time;

    public Int128[] Totals(int member) => members[member].Totals;

    public void Begin(uint first, int count)
    {
        (members, caution) = (all[..count], 1);
        for (int i = 0; i < count; i++)
            members[i].Replication = first + (uint)i;
        SetOut();
    }

    public bool Advance()
    {
        if (cursors.Length == 0 && TryStride(NextStride()))
            return false;
        if (cursors.Length == 0)
            cursors = Array.ConvertAll(members, CursorOf);
        if (!RecursionReplicator.Advance(kernel, cursors, UpToEdge, stepBlocks))
            return false;
        if (members.Zip(cursors).Any(one => model.Frontier(one.First.State) > (double)one.Second.Totals[SumLayout.Time]))
        {
            caution *= MarginGrowth;
            SetOut();
            return false;
        }

        foreach (var (member, cursor) in members.Zip(cursors))
        {
            if (!isWarm)
                Array.Clear(member.Totals);
            member.Add(cursor.Totals, isWarm ? 1 : -1);
        }

        (bool isDone, isWarm, cursors) = (isWarm, true, []);
        return isDone;
    }

    public void Write(RecordWriter writer)
    {
        writer.Begin("strides");
        writer.Put("step", step);
        writer.Put("caution", caution);
        writer.Put("is_warm", isWarm);
        writer.Put("is_clipping", cursors.Length > 0);
        foreach (var member in members)
        {
            writer.Put("state", member.State);
            writer.Put("reached", member.Reached);
            writer.Put("totals", member.Totals);
        }

        Array.ForEach(cursors, cursor => cursor.Write(writer));
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("strides");
        (step, caution, isWarm) = (reader.Long("step"), reader.Long("caution"), reader.Flag("is_warm"));
        bool isClipping = reader.Flag("is_clipping");
        foreach (var member in members)
        {
            (member.State, member.Reached) = (reader.Longs("state"), reader.Sum("reached"));
            reader.Sums("totals").CopyTo(member.Totals, 0);
        }

        cursors = isClipping ? Array.ConvertAll(members, CursorOf) : [];
        Array.ForEach(cursors, cursor => cursor.Restore(reader));
    }

    public void Dispose() => kernel.Dispose();

    private void SetOut()
    {
        (step, isWarm, cursors) = (0, window.Warmup == 0, []);
        foreach (var member in members)
        {
            (member.State, member.Reached) = (model.Empty, 0);
            Array.Clear(member.Totals);
        }
    }

    /// <summary>In steps, to a block's end if it can. A group that has started again at an unknown pace takes none.</summary>
    private long NextStride()
    {
        double furthest = (double)members.Max(member => member.Reached),
            left = (double)Edge - furthest,
            steps = window.InJobs && model is not ScrapModel ? left
                : furthest > 0 ? Math.Min(StrideGrowth * step, RandomShare * left * step / furthest)
                : 0;
        double margin = caution * (LeastMargin + (step + steps) / WayOverMargin) + model.Lead;
        long stride = step == 0 && steps == 0 && caution == 1 ? ShortestStride
                : (long)Math.Min(steps - margin, stepBlocks * model.BlockJobs),
            over = (step + stride) % model.BlockJobs;
        return stride > over + model.BlockJobs ? stride - over : stride;
    }

    /// <summary>A stride that is too short to pay is not taken, and one that passes the edge is thrown away.</summary>
    private bool TryStride(long steps)
    {
        if (steps < Math.Max(ShortestStride, step % model.BlockJobs / SkipsInStep))
            return false;
        for (int first = 0; first < members.Length; first += kernel.Lanes)
            Stride(members.AsSpan(first, Math.Min(kernel.Lanes, members.Length - first)), step + steps);
        bool Overruns(Member member) =>
            (double)(Edge - member.Reached - member.Added[Column]) <= (window.InJobs ? 0 : model.Frontier(member.Next));
        if (members.Any(Overruns))
            return false;
        step += steps;
        foreach (var member in members)
        {
            (member.State, member.Reached) = (member.Next, member.Reached + member.Added[Column]);
            member.Add(member.Added, 1);
        }

        return true;
    }

    private void Stride(ReadOnlySpan<Member> lanes, long end)
    {
        Span<BlockKey> keys = stackalloc BlockKey[lanes.Length];
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            kernel.Load(lane, lanes[lane].State);
            Array.Clear(lanes[lane].Added);
        }

        for (long at = step, jobs; at < end; at += jobs)
        {
            var (block, first) = Math.DivRem(at, model.BlockJobs);
            for (int lane = 0; lane < lanes.Length; lane++)
                keys[lane] = new BlockKey(lanes[lane].Replication, block);
            kernel.Advance(keys, (int)first, (int)(jobs = Math.Min(end - at, model.BlockJobs - first)));
            for (int lane = 0; lane < lanes.Length; lane++)
                kernel.AddSums(lane, lanes[lane].Added);
        }

        for (int lane = 0; lane < lanes.Length; lane++)
            lanes[lane].Next = kernel.Save(lane);
    }

    private Cursor CursorOf(Member member)
    {
        var (block, first) = Math.DivRem(step, model.BlockJobs);
        Cursor At(Int128[] totals, Cursor? scout) =>
            new(member.State, member.Replication, block, totals, (int)first)
            {
                Departed = window.InJobs ? (long)member.Reached : 0,
                To = window.InJobs ? double.PositiveInfinity : (double)(Edge - member.Reached),
                Scout = scout,
            };
        Array.Clear(member.Added);
        return At(member.Added, window.InJobs ? At(new Int128[1], null) : null);
    }

    /// <summary>One replication, as its last stride left it.</summary>
    private sealed class Member(int columns)
    {
        public uint Replication { get; set; }

        public long[] State { get; set; } = [];

        /// <summary>In the unit of the edge.</summary>
        public Int128 Reached { get; set; }

        public Int128[] Totals { get; } = new Int128[columns];

        /// <summary>The end and the sums of the stride in hand.</summary>
        public long[] Next { get; set; } = [];

        public Int128[] Added { get; } = new Int128[columns];

        public void Add(Int128[] sums, int sign)
        {
            for (int column = 0; column < sums.Length; column++)
                Totals[column] += sign > 0 ? sums[column] : -sums[column];
        }
    }
}
