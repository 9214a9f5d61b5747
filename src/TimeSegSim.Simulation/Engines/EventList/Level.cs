using System.Diagnostics;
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

    /// <summary>A level as it is just after <see cref="Take"/>, which is the only time that one is saved.</summary>
    public Level(int count, long now) => (this.count, area) = (count, -count * now);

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
        Debug.Assert(count >= 0, "A level never falls below zero.");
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
