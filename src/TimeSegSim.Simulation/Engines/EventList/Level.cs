using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>
/// A count and its integral over time. Adding the time at each fall and subtracting it at each rise needs no multiplying.
/// </summary>
internal struct Level
{
    private long area;
    private int count;

    public readonly int Count => count;

    /// <param name="when">All ones to make the change, or zero not to, which spares the caller a branch.</param>
    [MethodImpl(Jit.Inline)]
    public void Rise(long now, int when = -1)
    {
        area -= now & when;
        count -= when;
    }

    [MethodImpl(Jit.Inline)]
    public void Fall(long now, int when = -1)
    {
        area += now & when;
        count += when;
    }

    /// <summary>The integral since it was last taken.</summary>
    [MethodImpl(Jit.Inline)]
    public long Take(long now)
    {
        long taken = area + Count * now;
        area = -Count * now;
        return taken;
    }
}
