using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>The columns of a <see cref="SumLayout"/> in every lane, as two vectors of doubles each, and each lane's histogram.</summary>
internal sealed unsafe class LaneSums<L, V>(SumLayout layout, Arena arena)
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private readonly SumLayout layout = layout;
    private readonly int columns = layout.Histogram;
    private readonly V* totals = arena.Take<V>(2 * layout.Histogram);
    private readonly int* histograms = layout.HasHistogram ? arena.Take<int>(SumLayout.Buckets * Lanes) : null;

    public bool HasHistogram => histograms != null;

    private static int Lanes => sizeof(V) / sizeof(int);

    public V* this[int column]
    {
        [MethodImpl(Jit.Inline)]
        get => totals + 2 * column;
    }

    /// <summary>A mask of the times that lie after <paramref name="from"/>, and not after <paramref name="to"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static V IsWithin(V time, V from, V to) => L.Xor(L.Less(from, time), L.Less(to, time));

    /// <summary>Clears what is added up job by job. The stations' columns are written whole.</summary>
    [MethodImpl(Jit.Inline)]
    public void Open()
    {
        new Span<V>(totals, 2 * SumLayout.Of(0)).Clear();
        if (histograms != null)
            new Span<int>(histograms, SumLayout.Buckets * Lanes).Clear();
    }

    /// <summary>A departure with its flow time, in those of half the lanes that the mask picks.</summary>
    [MethodImpl(Jit.Inline)]
    public void Count(V flow, V mask, int half)
    {
        this[SumLayout.Departures][half] = L.Add(this[SumLayout.Departures][half], L.And(mask, L.Double(1)));
        this[SumLayout.Flow][half] = L.Add(this[SumLayout.Flow][half], L.And(mask, flow));
        if (histograms != null)
            CountInHistograms(flow, mask, half);
    }

    /// <summary>Writes a station's columns in half the lanes, and returns its jobs.</summary>
    /// <param name="running">Its sums as a <see cref="Node{V}"/> has them.</param>
    [MethodImpl(Jit.Inline)]
    public V SetStation(int number, int half, V* running, V down)
    {
        V* station = this[SumLayout.Of(number)] + half;
        station[2 * SumLayout.Busy] = L.Subtract(running[Node<V>.Worked], down);
        station[2 * SumLayout.Down] = down;
        station[2 * SumLayout.Blocked] = running[Node<V>.Blocked];
        station[2 * SumLayout.Starved] = running[Node<V>.Starved];
        this[layout.Waited(number)][half] = running[Node<V>.Waited];
        this[layout.Started(number)][half] = running[Node<V>.Started];
        return station[2 * SumLayout.Jobs] = L.Add(
            L.Add(running[Node<V>.Moved], running[Node<V>.Waited]),
            L.Add(running[Node<V>.Worked], running[Node<V>.Blocked])
        );
    }

    [MethodImpl(Jit.Hot)]
    public void AddTo(Span<Int128> into, int lane, int sign = 1)
    {
        double* own = (double*)totals + lane;
        Debug.Assert(lane >= 0 && lane < Lanes && own[SumLayout.Time * Lanes] >= 0);
        foreach (ref var sum in into[..columns])
        {
            // Behind a queue that keeps growing, even one block's flow times pass a long.
            sum += Math.Abs(*own) < long.MaxValue ? double.ConvertToIntegerNative<long>(*own) * sign : (Int128)(*own * sign);
            own += Lanes;
        }

        if (histograms == null)
            return;
        var counts = new ReadOnlySpan<int>(histograms + lane * SumLayout.Buckets, SumLayout.Buckets);
        for (int bucket = 0; counts[bucket..].IndexOfAnyExcept(0) is >= 0 and var empty; bucket++)
            into[columns + (bucket += empty)] += counts[bucket] * sign;
    }

    [MethodImpl(Jit.Inline)]
    public void CountInHistograms(V flow, V mask, int half)
    {
        for (int lane = 0; lane < Lanes / 2; lane++)
        {
            histograms[(half * Lanes / 2 + lane) * SumLayout.Buckets + SumLayout.BucketOf(((double*)&flow)[lane])] -= (int)
                ((long*)&mask)[lane];
        }
    }
}
