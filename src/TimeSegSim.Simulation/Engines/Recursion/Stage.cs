using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>What the recursion needs of one station.</summary>
internal unsafe struct Stage<V>
    where V : unmanaged
{
    /// <summary>Offsets in <see cref="Sums"/>, each of two vectors. Only limits sum how long finished jobs are held.</summary>
    public const int Starved = 0,
        Jobs = 2,
        Worked = 4,
        Opened = 6,
        Held = 8,
        Started = 10,
        SumCount = 12;

    public History<V> Leave,
        Finish;

    /// <summary>
    /// When the job comes to this station: its arrival, its leaving the station before, or there being room to enter the line.
    /// </summary>
    public Precedent<V> Arrive,
        RawArrive;

    /// <summary>When the next station has room under its total and raw limits.</summary>
    public Precedent<V> TotalRoom,
        RawRoom;

    /// <summary>When this station is under its limit on finished jobs.</summary>
    public Precedent<V> FinishedRoom;

    public V* Work,
        Starts,
        Sums;
    public bool BlocksBeforeService;

    /// <summary>Whether a job's work is one vector of floats rather than two of doubles.</summary>
    public bool IsNarrow;

    /// <summary>The generator of narrow exponential work, which the recursion can draw itself; otherwise null.</summary>
    public V* Generator;

    public ExponentialInverse Exponential;
}
