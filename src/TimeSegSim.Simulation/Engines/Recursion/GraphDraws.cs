using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// The draws of a graph, whose stations are some jobs ahead of each other. The k-th start at a station gets the draw that the k-th
/// job would get there in a row, whatever the leads, so random numbers stay common between layouts.
/// </summary>
internal sealed unsafe class GraphDraws<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>A chunk is whole rows, whose equal lengths the processor can foresee.</summary>
    private readonly int chunk,
        blockJobs;

    private readonly Feed[] feeds,
        random;

    private readonly V* counters,
        words;

    /// <param name="row">The steps that a station takes in a row.</param>
    /// <param name="lead">At step t a station starts its job t + this.</param>
    public GraphDraws(JobModel model, int row, Func<int, int> lead, Arena arena)
    {
        (chunk, blockJobs) = (WorkSource.Chunk / row * row, model.BlockJobs);
        counters = arena.Take<V>(4);
        words = arena.Take<V>(WorkSource.Scratch);
        feeds = new Feed[model.Plant.Length + (model.Plant.Arrivals is null ? 0 : 1)];
        for (int i = 0; i < feeds.Length; i++)
        {
            var blocks = arena.Take<BlockKey>(Lanes);
            int? station = i < model.Plant.Length ? i : null;
            feeds[i] = new Feed(new WorkSource<L, V>(model, station, blocks, arena), blocks, lead(station ?? 0));
        }

        random = Array.FindAll(feeds, feed => feed.Source.IsRandom);
    }

    /// <summary>The gaps between arrivals.</summary>
    public V* Gaps => feeds[^1].Source.Work;

    private static int Lanes => WorkSource<L, V>.Lanes;

    /// <summary>The arrivals come after the last station.</summary>
    public WorkSource<L, V> this[int station] => feeds[station].Source;

    /// <param name="first">The step of the block to begin at.</param>
    /// <param name="areAhead">Whether the stations have their leads already. If not, all are at the block's first job.</param>
    [MethodImpl(Jit.Hot)]
    public void BeginBlock(ReadOnlySpan<BlockKey> keys, int first, bool areAhead)
    {
        Debug.Assert(keys.Length > 0 && keys.Length <= Lanes && (areAhead || first == 0));
        foreach (var feed in random)
        {
            int lead = areAhead ? first + feed.Lead : 0,
                blocks = (int)Math.Floor(lead / (double)blockJobs),
                jobs = lead - blocks * blockJobs;
            keys.CopyTo(new Span<BlockKey>(feed.Blocks, Lanes));
            Move(feed, blocks);
            if (jobs > 0)
                feed.Source.Skip(words, feed.Job = jobs);
        }
    }

    /// <summary>Draws up to so many jobs at every station, and says how many. It stops where some station's block ends.</summary>
    [MethodImpl(Jit.Hot)]
    public int Draw(int most, bool countRepairs)
    {
        int count = Math.Min(most, chunk);
        foreach (var feed in random)
        {
            if (feed.Job == blockJobs)
                Move(feed, 1);
            count = Math.Min(count, blockJobs - feed.Job);
        }

        foreach (var feed in random)
        {
            feed.Source.Draw(words, feed.Job, count, countRepairs);
            feed.Job += count;
        }

        return count;
    }

    /// <summary>One job at one station, whose repairs are left to be counted within the window.</summary>
    [MethodImpl(Jit.Hot)]
    public void DrawOne(int station)
    {
        var feed = feeds[station];
        if (!feed.Source.IsRandom)
            return;
        if (feed.Job == blockJobs)
            Move(feed, 1);
        feed.Source.Draw(words, feed.Job++, 1, countRepairs: false);
    }

    [MethodImpl(Jit.Hot)]
    private void Move(Feed feed, int blocks)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            feed.Blocks[lane] = feed.Blocks[lane] with { Block = feed.Blocks[lane].Block + blocks };
            Philox.Place(counters, lane, Philox.Counter(feed.Blocks[lane], 0));
        }

        feed.Source.Seed(counters);
        feed.Job = 0;
    }

    /// <summary>A source, and where it stands: in each lane's block, and at the same job of them all.</summary>
    private sealed class Feed(WorkSource<L, V> source, BlockKey* blocks, int lead)
    {
        public readonly WorkSource<L, V> Source = source;
        public readonly BlockKey* Blocks = blocks;
        public readonly int Lead = lead;
        public int Job;
    }
}
