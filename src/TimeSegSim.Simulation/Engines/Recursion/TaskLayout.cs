using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>How a chunk of one station's tasks is stored: by job, and then by path.</summary>
internal readonly unsafe struct TaskLayout
{
    /// <summary>Sets the keys of a task's successive mishaps far from each other, and from any seed that someone would type.</summary>
    public const ulong KeyStep = 0x9E3779B97F4A7C15;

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

    /// <summary>Names a task by its block and its job, so that how tasks are packed into lanes changes no draw.</summary>
    /// <param name="firstJob">The chunk's, counted in its block.</param>
    [MethodImpl(Jit.Inline)]
    public FourWords Counter(int task, int firstJob, uint stream)
    {
        var words = Philox.Counter(Blocks[PathOf(task)], stream);
        return words with { B = words.B * JobModel.MostBlockJobs + (uint)(firstJob + JobOf(task)) };
    }
}
