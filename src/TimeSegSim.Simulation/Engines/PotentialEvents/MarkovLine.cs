using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.PotentialEvents;

/// <summary>
/// A never-starved line of exponential single servers, in plain scalar form. Its state is K: K[i] counts the jobs
/// served by station i and not yet by station i + 1 (Hoseyni-Nasab and Andradóttir, 1998).
/// </summary>
internal sealed class MarkovLine
{
    /// <summary>The largest level that a byte lane holds.</summary>
    public const int ByteTop = 250;

    public MarkovLine(Plant plant)
    {
        double[] rates = [.. plant.Stations.Select(station => 1 / station.Service.Mean)];
        TotalRate = rates.Sum();
        Marks = new MarkTable(rates);
        Buffers = [.. plant.Stations.Skip(1).Select(station => station.Buffer)];
        BlocksAfterService = plant.Blocking == Blocking.Manufacturing;
    }

    public double TotalRate { get; }

    public MarkTable Marks { get; }

    /// <summary>The waiting places between station i and station i + 1.</summary>
    public int[] Buffers { get; }

    public bool BlocksAfterService { get; }

    public int Stations => Buffers.Length + 1;

    public long[] Empty => new long[Buffers.Length];

    /// <summary>The largest K[i].</summary>
    public int Most(int i) => Buffers[i] + (BlocksAfterService ? 2 : 1);

    /// <summary>
    /// The full test is K[i] + blocked(i + 1) &gt;= B + 2. Only K[i] = B + 1 leaves the answer to the next station,
    /// so the walk downstream is short.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public bool IsBlocked(ReadOnlySpan<long> k, int station)
    {
        int[] buffers = Buffers;
        if (!BlocksAfterService)
            return station < k.Length && k[station] > buffers[station];
        while (station < k.Length && k[station] == buffers[station] + 1)
            station++;
        return station < k.Length && k[station] > buffers[station];
    }

    /// <summary>Applies a potential completion, and says whether it was a real one.</summary>
    [MethodImpl(Jit.Inline)]
    public bool Complete(Span<long> k, int station)
    {
        if ((station > 0 && k[station - 1] == 0) || IsBlocked(k, station))
            return false;
        if (station > 0)
            k[station - 1]--;
        if (station < k.Length)
            k[station]++;
        return true;
    }

    public bool IsFeasible(ReadOnlySpan<long> k)
    {
        for (int i = 0; i < k.Length; i++)
        {
            if (k[i] < 0 || k[i] + (BlocksAfterService && IsBlocked(k, i + 1) ? 1 : 0) > Most(i))
                return false;
        }

        return true;
    }

    /// <summary>
    /// For each station, the state reached if it stopped for good: full before it and empty after it. Every state is a
    /// (min, +) combination of these and an event is (min, +) linear, so when their paths agree, all paths do.
    /// </summary>
    public IReadOnlyList<long[]> ExtremeStarts() =>
        [
            .. Enumerable
                .Range(0, Stations)
                .Select(stopped =>
                    StateOf(i =>
                        i >= stopped ? 0
                        : i == stopped - 1 ? Most(i)
                        : Buffers[i] + 1
                    )
                ),
        ];

    /// <summary>The paper's two upper starts, then the empty line. They do not bound every state.</summary>
    public IReadOnlyList<long[]> PublishedStarts() => [UpperStart(1), UpperStart(0), Empty];

    /// <summary>The paper's two probes near the top: B - 1 and B jobs everywhere.</summary>
    public IReadOnlyList<long[]> MiddleStarts() => [StateOf(i => Math.Max(0, Buffers[i] - 1)), StateOf(i => Buffers[i])];

    private long[] UpperStart(int peaks) =>
        StateOf(i =>
            !BlocksAfterService || i % 2 == peaks ? Most(i)
            : i == 0 || i == Buffers.Length - 1 ? Buffers[i] + 1
            : Buffers[i]
        );

    private long[] StateOf(Func<int, long> level) => [.. Enumerable.Range(0, Buffers.Length).Select(level)];
}
