using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>How a chunk of one station's tasks is stored: by job, and then by path.</summary>
internal readonly unsafe struct TaskLayout
{
    public readonly int Paths,
        MostTasks;

    /// <summary>The block that each path is in.</summary>
    public readonly BlockKey* Blocks;

    private readonly int pathBits;

    public TaskLayout(int mostJobs, int paths, BlockKey* blocks)
    {
        Debug.Assert(BitOperations.IsPow2(paths));
        (Paths, MostTasks, pathBits) = (paths, mostJobs * paths, BitOperations.Log2((uint)paths));
        Blocks = blocks;
    }

    [MethodImpl(Jit.Inline)]
    public int PathOf(int task) => task & (Paths - 1);

    /// <summary>Counted in the chunk.</summary>
    [MethodImpl(Jit.Inline)]
    public int JobOf(int task) => task >> pathBits;
}
