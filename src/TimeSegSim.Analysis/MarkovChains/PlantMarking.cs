using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>One server in a state of a chain.</summary>
internal record struct ServerState
{
    /// <summary>0 if it is idle; then the phases of its service; and then the numbers of finished jobs that it holds.</summary>
    public int Task;

    /// <summary>0 if it is up, and otherwise its mode's number from 1.</summary>
    public int Fault;

    /// <summary>Its place among those that wait for a crew, or 0.</summary>
    public int Turn;
}

/// <summary>
/// A state of any plant as small counts, and the moves that take no time. It has the places taken on each link and in the queue before
/// the first station and, for each station, its finished jobs that are on no server, and its servers. Those are alike, and so are
/// kept sorted: first those that hold finished jobs, in the order of finishing.
/// </summary>
internal sealed class PlantMarking
{
    private const int ForServer = 3;
    private readonly Plant plant;
    private readonly Station[] stations;

    private readonly int[][] inputs,
        outputs,
        returns;

    /// <summary>Of each link, and then of the queue.</summary>
    private readonly int[] places;

    private readonly int[] firsts,
        phases,
        downstreamFirst;

    private readonly bool holdsOnServer;

    public PlantMarking(Plant plant)
    {
        (this.plant, stations, holdsOnServer) = (plant, [.. plant.Stations], plant.Blocking == Blocking.Manufacturing);
        var layout = plant.Layout;
        HasQueue = plant.Arrivals is not null || !holdsOnServer;
        places = [.. layout.Links.Select(link => link.Places), HasQueue ? stations[0].Limits.Total : 0];
        inputs = [.. layout.Inputs.Select((own, i) => i == 0 && HasQueue ? [Queue, .. own] : own.ToArray())];
        outputs = [.. layout.Outputs.Select(own => own.ToArray())];
        returns = [.. stations.Select((station, i) => station.Scrap > 0 ? layout.ReturnsFrom(i).ToArray() : [])];
        phases = [.. stations.Select(station => station.Service.Phases ?? 1)];
        downstreamFirst = [.. Enumerable.Reverse(layout.Flow.InOrder())];

        // Scrap sends carriers back whether or not there is room, which loosens what one link says of another. So do the
        // carriers that wait beyond their places at time 0.
        double spare = layout.Links.Sum(link => plant.Scraps ? link.Carriers : Math.Max(0.0, (double)link.Carriers - link.Places));
        double MostOn(Link link) => Math.Min(layout.MostOn(link) + spare, Math.Max(link.Places, link.Carriers));
        List<int> most = [.. layout.Links.Select(link => (int)MostOn(link)), places[Queue]];
        firsts = new int[stations.Length];
        foreach (var (i, station) in stations.Index())
        {
            firsts[i] = most.Count;
            int held = holdsOnServer && outputs[i].Length > 0 ? station.Batch : 0,
                turns = station.Failures.Any(mode => mode.Crew is not null) ? stations.Sum(one => one.Servers) : 0;
            most.Add(holdsOnServer || outputs[i].Length == 0 ? 0 : station.Limits.Finished);
            for (int server = 0; server < station.Servers; server++)
                most.AddRange(phases[i] + held, station.Failures.Count, turns);
        }

        Most = [.. most];
    }

    /// <summary>Of each count.</summary>
    public int[] Most { get; }

    public bool HasQueue { get; }

    /// <summary>Where its count is.</summary>
    public int Queue => places.Length - 1;

    public int[] Start()
    {
        int[] state = new int[Most.Length];
        foreach (var (number, link) in plant.Layout.Links.Index())
            state[number] = link.IsReturn ? plant.FreeCarriers(link) : stations[link.To].InitialJobs;
        state[Queue] = HasQueue ? stations[0].InitialJobs : 0;
        Settle(state);
        return state;
    }

    [MethodImpl(Jit.Inline)]
    public Span<ServerState> Servers(int[] state, int station) =>
        MemoryMarshal.Cast<int, ServerState>(state.AsSpan(firsts[station] + 1, ForServer * stations[station].Servers));

    [MethodImpl(Jit.Inline)]
    public bool IsWorking(ServerState server, int station) => server.Task > 0 && server.Task <= phases[station];

    /// <summary>A station's jobs in service, and its finished ones.</summary>
    [MethodImpl(Jit.Inline)]
    public (int InService, int Finished) Count(int[] state, int station)
    {
        var (inService, finished) = (0, state[firsts[station]]);
        foreach (var server in Servers(state, station))
        {
            inService += IsWorking(server, station) ? stations[station].Batch : 0;
            finished += Math.Max(0, server.Task - phases[station]);
        }

        return (inService, finished);
    }

    /// <param name="promised">Places that jobs in service upstream have been promised.</param>
    [MethodImpl(Jit.Inline)]
    public bool HasRoom(int[] state, int link, int promised = 0)
    {
        int to = link == Queue ? 0 : plant.Layout.Links[link].To;
        return state[link] + promised < places[link]
            && (holdsOnServer || state[link] - state[firsts[to]] + promised < stations[to].Limits.Raw);
    }

    /// <summary>A server's task ends, and so many of its jobs are scrapped.</summary>
    public void Finish(int[] state, int station, int server, int scrapped)
    {
        int good = stations[station].Batch - scrapped;
        foreach (int link in inputs[station])
            state[link] -= scrapped;
        foreach (int link in returns[station])
            state[link] += scrapped;
        Servers(state, station)[server].Task = holdsOnServer && good > 0 ? phases[station] + good : 0;
        state[firsts[station]] += holdsOnServer ? 0 : good;
    }

    /// <summary>Makes every move that takes no time, and sorts the servers.</summary>
    [MethodImpl(Jit.Hot)]
    public void Settle(int[] state)
    {
        for (bool moved = true; moved;)
        {
            moved = false;
            foreach (int i in downstreamFirst)
                moved |= HandOn(state, i);
            for (; plant.Arrivals is null && HasQueue && HasRoom(state, Queue); moved = true)
                state[Queue]++;
        }

        for (int i = 0; i < stations.Length; i++)
        {
            StartTasks(state, i);
            Sort(Servers(state, i), phases[i]);
        }
    }

    /// <summary>Null unless some stations can never move again.</summary>
    public LockUp? FindLock(int[] state) =>
        LockUp.Find(
            plant,
            i => (Count(state, i).InService > 0, Count(state, i).Finished > 0, Servers(state, i)[^1].Task <= phases[i]),
            link => (Count(state, plant.Layout.Links[link].To) is var (served, held) ? state[link] - served - held : 0, state[link])
        );

    [MethodImpl(Jit.Inline)]
    private static void Sort(Span<ServerState> servers, int phases)
    {
        (int, int, int) Key(ServerState server) => server.Task > phases ? (-1, 0, 0) : (server.Task, server.Fault, server.Turn);
        for (int next = 1; next < servers.Length; next++)
        {
            for (int at = next; at > 0 && Key(servers[at]).CompareTo(Key(servers[at - 1])) < 0; at--)
                (servers[at], servers[at - 1]) = (servers[at - 1], servers[at]);
        }
    }

    /// <summary>Says whether any job left.</summary>
    [MethodImpl(Jit.Inline)]
    private bool HandOn(int[] state, int station)
    {
        bool TryLeave()
        {
            foreach (int link in outputs[station])
            {
                if (!HasRoom(state, link))
                    return false;
            }

            foreach (int link in outputs[station])
                state[link]++;
            foreach (int link in inputs[station])
                state[link]--;
            return true;
        }

        bool moved = false;
        for (; state[firsts[station]] > 0 && TryLeave(); moved = true)
            state[firsts[station]]--;
        foreach (ref var server in Servers(state, station))
        {
            for (; server.Task > phases[station] && TryLeave(); moved = true)
                server.Task = server.Task == phases[station] + 1 ? 0 : server.Task - 1;
        }

        return moved;
    }

    [MethodImpl(Jit.Inline)]
    private void StartTasks(int[] state, int station)
    {
        var (own, (inService, finished), supply) = (stations[station], Count(state, station), int.MaxValue);
        foreach (int link in inputs[station])
            supply = Math.Min(supply, state[link]);
        foreach (ref var server in Servers(state, station))
        {
            bool isAllowed =
                holdsOnServer
                || (own.Limits.Finished > 0 ? inService + finished < own.Limits.Finished : outputs[station] is not [var next]
                || HasRoom(state, next, inService));
            if (server is { Task: 0, Fault: 0 } && isAllowed && supply - inService - finished >= own.Batch)
                (server.Task, inService) = (1, inService + own.Batch);
        }
    }
}
