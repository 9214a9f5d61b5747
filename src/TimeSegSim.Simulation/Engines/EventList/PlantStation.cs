using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>A link as the event list sees it. What has a place on it is on its way, ready, or at the station's servers.</summary>
internal sealed class Feeder(int places, long transport)
{
    public readonly int Places = places;
    public readonly long Transport = transport;

    /// <summary>Null for the arrivals.</summary>
    public PlantStation? From;

    /// <summary>Its conveyor's timer.</summary>
    public int Slot;

    public int Taken,
        Ready;

    /// <summary>When each of those on their way will be ready.</summary>
    public JobQueue Moving = new();

    /// <summary>All ones if this is the input at which its station's jobs are counted, and otherwise zero.</summary>
    public int IsFirst;

    /// <summary>Whether the jobs on it are those whose flow time counts.</summary>
    public bool IsOnRoute;

    public required PlantStation To { get; init; }
}

/// <summary>A station of a layout as the event list sees it.</summary>
internal sealed class PlantStation(int number, int servers, TimeStream service) : Workstation(servers)
{
    public readonly int Number = number;
    public readonly TimeStream Service = service;

    /// <summary>The servers' slots: those from <c>Engaged.Count</c> on are not engaged.</summary>
    public readonly int[] Slots = new int[servers];

    public Feeder[] Inputs = [],
        Outputs = [];

    /// <summary>When the jobs on the route entered the plant, in the order in which they will start, and will leave.</summary>
    public JobQueue Coming = new(),
        Finished = new();

    /// <summary>Servers that hold a finished job, and jobs that are ready at the first input.</summary>
    public Level Blocked,
        Waiting;

    /// <summary>Since the sums were last added.</summary>
    public int Starts;

    /// <summary>All ones if no job queues here, so that one is counted only from its start; otherwise zero.</summary>
    public int IsSource = -1;

    public bool IsFedFromRoute,
        IsEntrance,
        IsLast,
        IsStirred;

    public bool CanStart
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            if (Engaged.Count + Blocked.Count == Servers)
                return false;
            foreach (var input in Inputs)
            {
                if (input.Ready == 0)
                    return false;
            }

            return true;
        }
    }

    public bool HasRoom
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            foreach (var output in Outputs)
            {
                if (output.Taken >= output.Places)
                    return false;
            }

            return true;
        }
    }

    [MethodImpl(Jit.Inline)]
    public void Disengage(int slot, long now)
    {
        Engaged.Fall(now);
        Slots[Engaged.Count] = slot;
    }

    public void Empty()
    {
        Coming.Clear();
        Finished.Clear();
        (Blocked, Waiting, Starts) = (default, default, 0);
        for (int server = 0; server < Servers; server++)
            Slots[server] = FirstSlot + server;
    }
}
