using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>One replication of a coupling study, counted in potential events.</summary>
/// <param name="Events">Until the bounding paths had all met, or <see cref="CouplingTrial.MostEvents"/> if they had not by then.</param>
/// <param name="FirstPairEvents">Until the first two paths had met.</param>
/// <param name="Crossed">Whether a watched pair of paths lost its order before the bounding paths met.</param>
/// <param name="MiddleLate">Whether a middle path was still apart when the bounding paths met.</param>
/// <param name="ExtremeLate">The same of an extreme path, which makes the coupling false.</param>
internal readonly record struct Meeting(long Events, long FirstPairEvents, bool Crossed, bool MiddleLate, bool ExtremeLate);

/// <summary>The starts of the bounding paths, and of any middle and extreme ones that audit them.</summary>
internal sealed record CouplingPaths(IReadOnlyList<long[]> Bounding, IReadOnlyList<long[]> Middle, IReadOnlyList<long[]> Extreme);

/// <summary>Paths on shared potential events.</summary>
internal sealed class CouplingTrial(MarkovLine line, ulong seed, CouplingPaths paths, bool watchOrder, int mostEvents)
    : IPerWidth<Func<uint, int, Meeting[]>>
{
    private const int MostWatchedPairs = 32;
    private readonly long[][] starts = [.. paths.Bounding, .. paths.Middle, .. paths.Extreme];
    private readonly int bounding = paths.Bounding.Count,
        middle = paths.Middle.Count;

    public MarkovLine Line => line;

    public IReadOnlyList<long[]> Starts => starts;

    public int Bounding => bounding;

    public int MostEvents => mostEvents;

    /// <summary>Pairs of bounding or middle paths that start one below the other.</summary>
    public (int Lower, int Upper)[] WatchedPairs { get; } = watchOrder ? OrderedPairs([.. paths.Bounding, .. paths.Middle]) : [];

    public FourWords MarkOrigin(uint replication) => Philox.Draw(seed, new BlockKey(replication, 0), Philox.Stream(Purpose.Marks));

    /// <summary>Longer buffers take a word for each level, and so have a quarter of the lanes.</summary>
    public bool LevelsFitBytes => Enumerable.Range(0, line.Stations - 1).All(i => line.Most(i) <= MarkovLine.ByteTop);

    public Meeting[] Run(uint first, int count, VectorWidth width) =>
        line.Marks.FitsBytes ? width.Create(this)(first, count) : [.. Enumerable.Range(0, count).Select(i => RunScalar(first + (uint)i))];

    public Func<uint, int, Meeting[]> Create<L, V>()
        where L : struct, ILanes<V>
        where V : unmanaged => LevelsFitBytes ? RunInLanes<ByteLevels<L, V>, L, V> : RunInLanes<WordLevels<L, V>, L, V>;

    /// <summary>
    /// The plain version, which the vector one is held equal to. It shows the paths to <paramref name="observe"/> after each event.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public Meeting RunScalar(uint replication, Action<long[][]>? observe = null)
    {
        long[][] paths = [.. starts.Select(start => start.ToArray())];
        Span<long> eventsApart = new long[paths.Length];
        Span<ushort> marks = stackalloc ushort[64];
        var origin = MarkOrigin(replication);
        var random = new Xoshiro(origin);
        bool crossed = false;
        for (long done = 0; ; done++)
        {
            bool apart = false;
            for (int path = 1; path < paths.Length; path++)
            {
                if (eventsApart[path] < done || paths[path].AsSpan().SequenceEqual(paths[0]))
                    continue;
                eventsApart[path]++;
                apart |= path < bounding;
            }
            if (!apart || done == mostEvents)
                return Summarise(eventsApart, crossed);
            if (done % marks.Length == 0)
                line.Marks.Draw(ref random, origin, done, marks);
            foreach (long[] path in paths)
                line.Complete(path, marks[(int)(done % marks.Length)]);
            foreach (var (lower, upper) in WatchedPairs)
                crossed = crossed || !IsBelow(paths[lower], paths[upper]);
            observe?.Invoke(paths);
        }
    }

    /// <summary>From the number of events that each path spent apart from the first.</summary>
    public Meeting Summarise(ReadOnlySpan<long> eventsApart, bool crossed)
    {
        long events = Longest(eventsApart[..bounding]);
        return events >= mostEvents
            ? new Meeting(mostEvents, Math.Min(eventsApart[1], mostEvents), false, false, false)
            : new Meeting(
                events,
                eventsApart[1],
                crossed,
                Longest(eventsApart.Slice(bounding, middle)) > events,
                Longest(eventsApart[(bounding + middle)..]) > events
            );
    }

    /// <summary>The clock is independent of the marks, so the time of event N is a sum of N exponentials, drawn at once.</summary>
    public (double FirstPair, double All) Times(uint replication, Meeting meeting)
    {
        var random = new Xoshiro(Philox.Draw(seed, new BlockKey(replication, 0), Philox.Stream(Purpose.Clock)));
        double firstPair = GammaVariate.SumOfExponentials(meeting.FirstPairEvents, ref random);
        return (
            firstPair / line.TotalRate,
            (firstPair + GammaVariate.SumOfExponentials(meeting.Events - meeting.FirstPairEvents, ref random)) / line.TotalRate
        );
    }

    private Meeting[] RunInLanes<K, L, V>(uint first, int count)
        where K : struct, ILevels<V>
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        using var kernel = new CouplingKernel<K, L, V>(this);
        return kernel.Run(first, count);
    }

    private static (int Lower, int Upper)[] OrderedPairs(long[][] states) =>
        [
            .. (
                from gap in Enumerable.Range(1, states.Length)
                from first in Enumerable.Range(0, states.Length - gap)
                from pair in new[] { (Lower: first, Upper: first + gap), (Lower: first + gap, Upper: first) }
                where IsBelow(states[pair.Lower], states[pair.Upper])
                select pair
            ).Take(MostWatchedPairs),
        ];

    private static long Longest(ReadOnlySpan<long> counts)
    {
        long longest = 0;
        foreach (long count in counts)
            longest = Math.Max(longest, count);
        return longest;
    }

    private static bool IsBelow(long[] lower, long[] upper)
    {
        for (int i = 0; i < lower.Length; i++)
        {
            if (lower[i] > upper[i])
                return false;
        }

        return true;
    }
}
