using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// The lean server of plain rows and shops: it takes a task, fails, is repaired, and goes on. Machinery has the full one.
internal abstract partial class EventSimulation
{
    private readonly List<Disturbance> disturbances = [];
    private Workstation[] owners = [];

    protected Server[] Servers { get; private set; } = [];

    protected IReadOnlyList<Disturbance> Disturbances => disturbances;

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

    /// <param name="owner">Names the streams of a server's failure, by their numbers.</param>
    protected void AddFailures(Workstation station, IReadOnlyList<Failure> failures, Func<int, int, int> owner)
    {
        for (int server = 0; server < station.Servers; server++)
        {
            foreach (var (kind, failure) in failures.Index())
            {
                TimeStream Uptime(Purpose purpose) => Stream(failure.Uptime, purpose, owner(server, kind));
                TimeStream Repair() => Stream(failure.Repair, Purpose.Repair, owner(server, kind));
                if (failure.Clock == FailureClock.Always)
                {
                    disturbances.Add(
                        new Disturbance(station.FirstSlot + server, Uptime(Purpose.FirstFailure), Repair(), failure.Aftermath)
                    );
                }
                else if (server == 0)
                {
                    Debug.Assert(station.Wear is null && failure.Uptime.Phases == 1, "A station wears in one way, which has no memory.");
                    station.Wear = new Wear(Uptime(Purpose.FirstFailure), Uptime(Purpose.LaterFailure), Repair(), failure.Aftermath);
                }
            }
        }
    }

    /// <summary>Takes a server down for so long. If it is down already, this waits its turn.</summary>
    protected void TakeDown(int slot, long length, Aftermath aftermath)
    {
        ref var server = ref Servers[slot];
        if (Events.TimeLeft(slot) is not { } left)
        {
            owners[slot].Engaged.Rise(Events.Now);
            GoDown(slot, length, null);
        }
        else if (server.IsDown)
        {
            Events.Reschedule(slot, left + length);
        }
        else
        {
            Events.Cancel(slot);
            GoDown(slot, length, Interrupt(slot, aftermath, left + (server.Due == Due.Failure ? server.WorkLeft : 0)));
        }
    }

    /// <summary>A server fails with so much of its task left. Returns the work to do after the repair, or null if there is none.</summary>
    protected virtual long? Interrupt(int slot, Aftermath aftermath, long left) => left;

    /// <summary>A repaired server goes on with its task.</summary>
    protected virtual void Resume(int slot) { }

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
            GoDown(slot, worn.Repair.Next(), Interrupt(slot, worn.Aftermath, server.WorkLeft));
            return;
        }
        station.Down.Fall(Events.Now);
        server.Due = Due.Finish;
        if (due == Due.Return)
        {
            Return(slot);
            return;
        }
        Resume(slot);
        Events.Schedule(slot, station.Wear is { } wear ? Work(ref server, server.WorkLeft, wear.LaterUptime) : server.WorkLeft);
    }

    [MethodImpl(Jit.Inline)]
    private void Disturb(int slot)
    {
        var disturbance = disturbances[slot - Servers.Length];
        Events.Schedule(slot, disturbance.Uptime.Next());
        TakeDown(disturbance.Server, disturbance.Repair.Next(), disturbance.Aftermath);
    }

    [MethodImpl(Jit.Inline)]
    private void GoDown(int slot, long length, long? workLeft)
    {
        owners[slot].Down.Rise(Events.Now);
        (Servers[slot].Due, Servers[slot].WorkLeft) = (workLeft is null ? Due.Return : Due.Resumption, workLeft ?? 0);
        Events.Schedule(slot, length);
    }
}
