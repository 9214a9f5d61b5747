using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>How a segment finds its start. It changes speed, never results.</summary>
internal enum Starts
{
    Auto,
    Extremes,
    Published,
    Guess,
}

/// <summary>An engine whose run can be cut in time. A block's end state and sums depend only on its start state and key.</summary>
internal interface IPathModel
{
    int Columns { get; }

    long[] Empty { get; }

    /// <summary>Potential events or station completions in a block.</summary>
    double BlockWork { get; }

    /// <summary>A rough time for one full vector to cross a block. It only plans work.</summary>
    double BlockSeconds { get; }

    IReadOnlyList<long[]> StartStates(Starts starts);

    int Lanes(VectorWidth width);

    bool PrefersLanes(int paths);

    /// <summary>A kernel with a path in each lane.</summary>
    IBlockKernel CreateKernel(VectorWidth width);

    /// <summary>The quickest kernel for one path.</summary>
    IBlockKernel CreateSingleKernel(VectorWidth width);
}

/// <summary>Moves one path in each lane through one block at a time. Paths have met when their saved states are equal.</summary>
internal interface IBlockKernel : IDisposable
{
    int Lanes { get; }

    void Load(int lane, long[] state);

    long[] Save(int lane);

    /// <summary>Advances the first lanes, one for each key. The others are left in no useful state.</summary>
    void Advance(ReadOnlySpan<BlockKey> keys);

    /// <summary>Adds the sums of the last block or, with a sign of -1, takes them away.</summary>
    void AddSums(int lane, Span<Int128> into, int sign = 1);
}
