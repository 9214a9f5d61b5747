using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>Where the times of a graph's state lie in its lanes, in the order that <see cref="GraphModel"/> gives them.</summary>
internal sealed unsafe class GraphState<L, V>(GraphModel model, GraphRecursion<L, V> recursion, Arena arena)
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>Each is two vectors.</summary>
    private readonly V** times = (V**)arena.Take<nint>(model.Empty.Length);
    private readonly int count = model.Empty.Length;
    private nint foundAt = -1;

    /// <summary>A state's first entry is 0 until its stations have taken up their leads.</summary>
    public static bool HasBegun(long[] state) => state[0] != 0;

    [MethodImpl(Jit.Hot)]
    public void Load(int lane, long[] state)
    {
        Debug.Assert(state.Length == count && HasBegun(state));
        Find();
        for (int i = 1; i < count; i++)
            ((double*)times[i])[lane] = StateTime.Ticks(state[i]);
    }

    [MethodImpl(Jit.Hot)]
    public long[] Save(int lane)
    {
        Debug.Assert(((double*)recursion.Last->Servers)[lane] == 0, "A state's origin is its last departure.");
        Find();
        long[] state = new long[count];
        state[0] = 1;
        for (int i = 1; i < count; i++)
            state[i] = StateTime.Of(((double*)times[i])[lane]);
        return state;
    }

    /// <summary>Moves the origin to the last departure. Times then stay small however long the run, and equal states look equal.</summary>
    [MethodImpl(Jit.Hot)]
    public void Rebase()
    {
        Find();
        for (int half = 0; half < 2; half++)
        {
            V origin = recursion.Last->Servers[half];
            for (int i = 1; i < count; i++)
                times[i][half] = L.Subtract(times[i][half], origin);
            recursion.Window[half] = L.Subtract(recursion.Window[half], origin);
            recursion.Window[2 + half] = L.Subtract(recursion.Window[2 + half], origin);
        }
    }

    /// <summary>The histories turn with each step.</summary>
    [MethodImpl(Jit.Hot)]
    private void Find()
    {
        if (foundAt == recursion.Step)
            return;
        foundAt = recursion.Step;
        V** next = times + 1;
        for (int station = 0; station < model.Plant.Length; station++)
        {
            for (int server = 0; server <= recursion[station]->Pending; server++)
                *next++ = recursion[station]->Servers + 2 * server;
        }

        foreach (var history in recursion.Histories)
        {
            for (int lag = 1; lag <= history.Depth; lag++)
                *next++ = history[foundAt - lag];
        }

        foreach (int station in model.Taggers)
        {
            for (int server = 1; server <= recursion[station]->Pending; server++)
                *next++ = recursion[station]->Tags + 2 * server;
        }

        Debug.Assert(next == times + count);
    }
}
