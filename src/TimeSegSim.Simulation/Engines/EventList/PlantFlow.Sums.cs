using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// A plant's steps, and the sums that each adds.
internal sealed partial class PlantFlow
{
    /// <summary>The flow times and products of jobs that have left, until they are added to the sums.</summary>
    private JobQueue departed = new(),
        departedProducts = new();

    private Level wip;
    private bool? mayLock;
    private bool ranOut;

    private int arrived,
        lost;

    protected override long JobsElsewhere => wip.Count + stations.Sum(station => station.Jobs.Count + StepEvents * (station.Batch - 1L));

    /// <summary>
    /// Handles the next event, or goes to the end and returns false. It keeps no sums, and is only for watching the plant.
    /// </summary>
    public bool PlayOne(long end)
    {
        departed.Clear();
        departedProducts.Clear();
        return !Play(end, long.MaxValue, 1);
    }

    /// <summary>Several jobs may leave at one instant. Those beyond the goal are counted in the next step.</summary>
    [MethodImpl(Jit.Hot)]
    protected override bool Step(long end, long untilDepartures)
    {
        Departures += departed.Count;
        ranOut = Play(end, untilDepartures, StepEvents);
        long surplus = Math.Max(0, Departures - untilDepartures);
        for (Departures -= surplus; departed.Count > surplus;)
        {
            long time = departed.Pop();
            Sums[SumLayout.Flow] += time;
            if (layout.HasHistogram)
                Sums[layout.Histogram + SumLayout.BucketOf(time)]++;
            if (mix is null)
                continue;
            int at = layout.OfProduct((int)departedProducts.Pop());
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
        sums[layout.Wip] += wip.Take(now);
        (arrived, lost) = (0, 0);
        machinery.ChargeAll(now);
        foreach (var conveyor in conveyors)
            CatchUp(conveyor, now);
        foreach (var station in stations)
            AddSums(station, now);
        for (int crew = 0; crew < layout.Crews; crew++)
            sums[layout.CrewBusy(crew)] += machinery.TakeCrewTime(crew, now);
        if (Array.Exists(feeders, feeder => feeder.Taken > QueueOverflowException.Most))
            throw new QueueOverflowException();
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
        sums[at + SumLayout.Jobs] += station.Jobs.Take(now);
        sums[layout.Waited(station.Number)] += station.Waiting.Take(now);
        sums[layout.Started(station.Number)] += station.Starts;
        if (layout.HasLosses)
        {
            at = layout.Losses(station.Number);
            sums[at + SumLayout.Setup] += times[(int)Activity.Setup];
            sums[at + SumLayout.Stopped] += times[(int)Activity.Stopped];
            sums[at + SumLayout.CrewWait] += times[(int)Activity.CrewWait];
            sums[at + SumLayout.Scrapped] += station.Scrapped;
        }

        (station.Times, station.Starts, station.Scrapped) = (default, 0, 0);
    }

    private void ClearSums()
    {
        departed.Clear();
        departedProducts.Clear();
        wip = default;
    }

    private bool HasStood(long ticks) => Array.Exists(stations, station => Events.Now - station.LastMove >= ticks);

    /// <summary>Failures and stops keep a locked plant's calendar going, so an empty one would be no sign.</summary>
    private void CheckForLock(long now)
    {
        var stuck = LockUp.Find(
            plant,
            i => (stations[i].InService > 0, stations[i].Finished.Count > 0, stations[i].Machines.Any(machine => machine.Held == 0)),
            link => (feeders[link].Ready + feeders[link].Moving.Count, feeders[link].Taken)
        );
        if (stuck is null)
            return;
        long since = stuck.Stations.Min(i => now - stations[i].LastMove);
        throw new RunFailedException($"the plant locked up at time {(double)(Clock - since) / Ticks.PerUnit:0.######}. {stuck}");
    }
}
