using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// The lean server of plain rows: it takes a task, fails, is repaired, and goes on. Machinery has the full one.
internal abstract partial class EventSimulation
{
    private Workstation[] owners = [];

    protected Server[] Servers { get; private set; } = [];

    /// <summary>The time until a server that takes a task finishes it or fails. The caller puts that on the calendar.</summary>
    [MethodImpl(Jit.Inline)]
    protected static long TakeTask(Workstation station, ref Server server, long work)
    {
        Debug.Assert(server.Due == Due.Finish, "Only a server that is up takes a task.");
        return station.Wear is not { } wear ? work : Work(ref server, work, wear.FirstUptime);
    }

    /// <summary>Gives the stations' servers their slots, in this order, and returns each slot's station.</summary>
    protected T[] AddServers<T>(IEnumerable<T> stations)
        where T : Workstation
    {
        List<T> bySlot = [];
        foreach (var station in stations)
        {
            station.FirstSlot = bySlot.Count;
            bySlot.AddRange(Enumerable.Repeat(station, station.Servers));
            workstations.Add(station);
        }
        (owners, Servers) = ([.. bySlot], new Server[bySlot.Count]);
        return [.. bySlot];
    }

    /// <summary>A plain station wears in at most one way, which has no memory.</summary>
    protected void AddWear(Workstation station, IReadOnlyList<Failure> failures, int owner) =>
        station.Wear = failures is [var mode]
            ? new Wear(Stream(mode.Uptime, Purpose.FirstFailure, owner), Stream(mode.Uptime, Purpose.LaterFailure, owner),
            Stream(mode.Repair, Purpose.Repair, owner))
            : null;

    /// <summary>Takes a free server down for so long.</summary>
    protected void TakeDown(int slot, long length)
    {
        owners[slot].Engaged.Rise(Events.Now);
        GoDown(slot, length, null);
    }

    /// <summary>A repaired server has no task. It is still engaged.</summary>
    protected virtual void Return(int slot) { }

    [MethodImpl(Jit.Hot)]
    private static long Work(ref Server server, long work, TimeStream uptimes)
    {
        long uptime = uptimes.Next();
        (server.WorkLeft, server.Due) = (work - uptime, uptime < work ? Due.Failure : Due.Finish);
        return Math.Min(work, uptime);
    }

    [MethodImpl(Jit.Inline)]
    private void FailOrRecover(int slot)
    {
        ref var server = ref Servers[slot];
        var (station, due) = (owners[slot], server.Due);
        if (due == Due.Failure && station.Wear is { } worn)
        {
            GoDown(slot, worn.Repair.Next(), server.WorkLeft);
            return;
        }
        station.Down.Fall(Events.Now);
        server.Due = Due.Finish;
        if (due == Due.Return)
        {
            Return(slot);
            return;
        }
        Events.Schedule(slot, station.Wear is { } wear ? Work(ref server, server.WorkLeft, wear.LaterUptime) : server.WorkLeft);
    }

    [MethodImpl(Jit.Inline)]
    private void GoDown(int slot, long length, long? workLeft)
    {
        owners[slot].Down.Rise(Events.Now);
        (Servers[slot].Due, Servers[slot].WorkLeft) = (workLeft is null ? Due.Return : Due.Resumption, workLeft ?? 0);
        Events.Schedule(slot, length);
    }
}
