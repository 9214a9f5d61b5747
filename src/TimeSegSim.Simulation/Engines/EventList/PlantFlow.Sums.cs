using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// A plant's steps, and the sums that each adds.
internal sealed partial class PlantFlow
{
    /// <summary>The jobs that were scrapped on the route, less those that were on it at time 0.</summary>
    private Tally dropped;

    private bool? mayLock;
    private bool ranOut;

    private int arrived,
        lost;

    protected override long JobsElsewhere =>
        Entered.Count - exit.Sent.Count - dropped.Count + stations.Sum(station => station.Jobs + StepEvents * (station.Batch - 1L));

    private Tally Entered => intake?.Sent ?? stations[0].Started;

    /// <summary>
    /// Handles the next event, or goes to the end and returns false. It keeps no sums, and is only for watching the plant.
    /// </summary>
    public bool PlayOne(long end)
    {
        Departures = exit.To.Started.Count = exit.To.Gone.Count = exit.Sent.Count;
        exit.To.ComingProducts.Clear();
        return !Play(end, long.MaxValue, 1);
    }

    /// <summary>Several jobs may leave at one instant. Those beyond the goal are counted in the next step.</summary>
    [MethodImpl(Jit.Hot)]
    protected override bool Step(long end, long untilDepartures)
    {
        ranOut = Play(end, untilDepartures, StepEvents);
        for (long last = Math.Min(exit.Sent.Count, untilDepartures); Departures < last;)
        {
            var (left, entered) = exit[Departures];
            long time = left - entered;
            exit.To.Started.Count = exit.To.Gone.Count = ++Departures;
            Sums[SumLayout.Flow] += time;
            if (layout.HasHistogram)
                Sums[layout.Histogram + SumLayout.BucketOf(time)]++;
            if (mix is null)
                continue;
            int at = layout.OfProduct((int)exit.To.ComingProducts.Pop());
            Sums[at + SumLayout.ProductDepartures]++;
            Sums[at + SumLayout.ProductFlow] += time;
        }

        return ranOut;
    }

    [MethodImpl(Jit.Hot)]
    protected override void AddSums(long elapsed)
    {
        var (sums, now) = (Sums, Events.Now);
        sums[SumLayout.Arrivals] += arrived;
        sums[SumLayout.Lost] += lost;
        sums[layout.Wip] += Entered.Area(now) - exit.Sent.Area(now) - dropped.Area(now);
        (arrived, lost) = (0, 0);
        machinery.ChargeAll(now);
        foreach (var station in stations)
            AddSums(station, now);
        RestartAreas(now);
        for (int crew = 0; crew < layout.Crews; crew++)
            sums[layout.CrewBusy(crew)] += machinery.TakeCrewTime(crew, now);
        if ((mayLock ??= LockUp.IsPossible(plant)) && (ranOut || HasStood(elapsed)))
            CheckForLock(now);
    }

    [MethodImpl(Jit.Inline)]
    private void AddSums(PlantStation station, long now)
    {
        var (sums, times, at) = (Sums, station.Times, SumLayout.Of(station.Number));
        sums[at + SumLayout.Busy] += times[(int)Activity.Busy];
        sums[at + SumLayout.Down] += times[(int)Activity.Down] + times[(int)Activity.CrewWait];
        sums[at + SumLayout.Blocked] += times[(int)Activity.Blocked];
        sums[at + SumLayout.Starved] += times[(int)Activity.Starved];
        long come = (station.Queue?.Sent ?? station.Started).Area(now);
        sums[at + SumLayout.Jobs] += come - station.Gone.Area(now);
        sums[layout.Waited(station.Number)] += come - (station.Queue?.TakeTravel(now) ?? 0) - station.Started.Area(now);
        sums[layout.Started(station.Number)] += station.Started.Count - station.StartsCounted;
        if (layout.HasLosses)
        {
            at = layout.Losses(station.Number);
            sums[at + SumLayout.Setup] += times[(int)Activity.Setup];
            sums[at + SumLayout.Stopped] += times[(int)Activity.Stopped];
            sums[at + SumLayout.CrewWait] += times[(int)Activity.CrewWait];
            sums[at + SumLayout.Scrapped] += station.Scrapped;
        }

        (station.Times, station.StartsCounted, station.Scrapped) = (default, station.Started.Count, 0);
    }

    [MethodImpl(Jit.Hot)]
    private void RestartAreas(long now)
    {
        dropped.Restart(now);
        foreach (var feeder in feeders)
            feeder.Sent.Restart(now);
        foreach (var station in stations)
        {
            station.Started.Restart(now);
            station.Gone.Restart(now);
        }
    }

    /// <summary>At time 0, or where a saved state stands.</summary>
    private void BeginSums(long now)
    {
        RestartAreas(now);
        Array.ForEach(feeders, feeder => feeder.TakeTravel(now));
    }

    private bool HasStood(long ticks) => Array.Exists(stations, station => Events.Now - station.LastMove >= ticks);

    /// <summary>Failures and stops keep a locked plant's calendar going, so an empty one would be no sign.</summary>
    private void CheckForLock(long now)
    {
        var stuck = LockUp.Find(
            plant,
            i => (stations[i].InService > 0, stations[i].Finished.Count > 0, stations[i].Machines.Any(machine => machine.Held == 0)),
            link => ((int)feeders[link].Stock, (int)feeders[link].Taken)
        );
        if (stuck is null)
            return;
        long since = stuck.Stations.Min(i => now - stations[i].LastMove);
        throw new RunFailedException($"the plant locked up at time {(double)(Clock - since) / Ticks.PerUnit:0.######}. {stuck}");
    }
}
