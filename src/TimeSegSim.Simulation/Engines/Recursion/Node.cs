namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>A time that a station waits for, and the transport after it.</summary>
internal readonly struct Wait<V>(Precedent<V> time, double delay)
    where V : unmanaged
{
    public readonly Precedent<V> Time = time;
    public readonly double Delay = delay;
}

/// <summary>What the recursion needs of one station of a graph. Times and sums are two vectors each.</summary>
internal unsafe struct Node<V>
    where V : unmanaged
{
    /// <summary>Offsets in <see cref="Sums"/>. A job moves to the station's first input, and then waits there.</summary>
    public const int Starved = 0,
        Worked = 2,
        Blocked = 4,
        Waited = 6,
        Moved = 8,
        Started = 10,
        SumCount = 12;

    /// <summary>Only the first station keeps more than the latest of its <c>Starts</c>.</summary>
    public History<V> Leave,
        Starts;

    /// <summary>When the kit is complete, and when all outputs have room. Several waits are merged into these beforehand.</summary>
    public Wait<V> Ready;
    public Precedent<V> Room;

    public Wait<V>* Inputs,
        Outputs;

    public int InputCount,
        OutputCount;

    /// <summary>The first input or, where jobs do not queue, the station's own start.</summary>
    public Wait<V> First;
    public bool HasQueue;

    /// <summary>The last departure, which frees a server, and then the <see cref="Pending"/> finishes of the others, in order.</summary>
    public V* Servers;
    public int Pending;

    public V* Work,
        Sums;

    /// <summary>Whether a job's work is one vector of floats rather than two of doubles.</summary>
    public bool IsNarrow;

    /// <summary>Serves a row of jobs with no clipping, given their offsets, their work and a vector of ones.</summary>
    public delegate*<Node<V>*, nint, nint, V*, V*, void> Serve;

    /// <summary>The chunk's starts, at a station that fails; otherwise null.</summary>
    public V* ChunkStarts;

    /// <summary>No later job adds to the sums before this time. Only clipped steps keep it.</summary>
    public V* Settled;

    /// <summary>The pending jobs' times of entry, placed as in <see cref="Servers"/>; null if they are not followed.</summary>
    public V* Tags;
    public Precedent<V> TagsIn;
    public History<V> TagsOut;
}
