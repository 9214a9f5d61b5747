using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>What a server's time goes to, as people tell it apart.</summary>
internal enum TimeUse
{
    GoodWork,
    Breakdown,
    Blocked,
    Starved,
    Setup,
    PlannedStop,
    ScrapAndRework,
    WaitingForCrew,
}

/// <summary>One server's spells, each of which begins where the last ended. Each task is a spell of its own.</summary>
/// <param name="Server">From 1.</param>
/// <param name="Uses">A digit for each spell: its <see cref="TimeUse"/>.</param>
internal sealed record TimelineRow(string Station, int Server, string Uses, double[] Ends);

/// <summary>A short stretch of a plant's life, server by server.</summary>
internal sealed record Timeline(double From, double To, IReadOnlyList<TimelineRow> Servers)
{
    public const int MostServers = 120;

    /// <summary>A stretch has about so many jobs, and at least some of the longest tasks.</summary>
    private const double Jobs = 30,
        Tasks = 4;

    /// <summary>These keep the search for a stretch to some hundredths of a second.</summary>
    private const int MostEvents = 50_000,
        MostLooks = 2_000_000;

    /// <summary>
    /// The first stretch that shows the most of what can happen in the plant, once jobs are leaving it. A plant that is given a
    /// situation to start from is shown from there.
    /// </summary>
    /// <param name="horizon">No later time is shown.</param>
    public static Timeline Of(Plant plant, ulong seed, double horizon, VectorWidth width)
    {
        var flow = new PlantFlow(plant, hasHistogram: false, TimeStream.Seeded(seed, plant.Ticks, width));
        flow.Reset(0);
        Watch[] watches = [.. flow.Stations.SelectMany(station => station.Machines.Select(one => new Watch(station, one)))
            .Take(MostServers)];
        double pace = plant.Capacity * plant.Loads.Max(load => load.Visits) / plant.Loads.Min(load => load.Open),
            longest = plant.Loads.Max(load => load.Service),
            length = Math.Max(Math.Max(Jobs, Tasks * plant.Stations.Max(station => station.Batch)) / pace, Tasks * longest);
        long stretch = (long)Math.Clamp(plant.Ticks.Round(double.Parse($"{length:G2}")), 1, EventQueue.LongestDelay / 4),
            last = (long)Math.Min(plant.Ticks.Round(horizon), long.MaxValue / 2);
        int wanted = Possible(plant),
            budget = Math.Min(MostEvents, MostLooks / watches.Length);
        Array.ForEach(watches, watch => watch.End(0));
        (int Score, Timeline? Timeline) best = (-1, null);
        for (bool isEnough = false; !isEnough; budget -= watches.Length)
        {
            var (from, hasOutput) = (flow.Now, flow.Departures > 0);
            Array.ForEach(watches, watch => watch.Begin());
            for (long end = Math.Min(last, from + stretch); budget-- > 0 && flow.PlayOne(end);)
                Look(watches, flow.Now);
            Array.ForEach(watches, watch => watch.End(flow.Now));
            int seen = watches.Aggregate(0, (all, watch) => all | watch.Seen) & wanted,
                score = 2 * BitOperations.PopCount((uint)seen) + (hasOutput ? 1 : 0);
            if (best.Timeline is null || (score > best.Score && budget > 0))
            {
                best = (score, new Timeline(from / plant.Ticks.PerUnit, flow.Now / plant.Ticks.PerUnit,
                    [.. watches.Select(watch => watch.Row(plant))]));
            }

            isEnough = (seen == wanted && hasOutput) || budget <= watches.Length || flow.Now == last || !plant.StartsEmpty;
        }

        return best.Timeline ?? new Timeline(0, 0, []);
    }

    /// <summary>A bit for each use that is worth looking for.</summary>
    private static int Possible(Plant plant)
    {
        int Bit(TimeUse use, params Feature[] features) => features.Any(feature => feature.FindIn(plant) is not null) ? 1 << (int)use : 0;
        return 1 << (int)TimeUse.GoodWork
            | Bit(TimeUse.Breakdown, Feature.Failures)
            | Bit(TimeUse.Setup, Feature.Setups)
            | Bit(TimeUse.PlannedStop, Feature.Stops)
            | Bit(TimeUse.ScrapAndRework, Feature.Scrap, Feature.Rework)
            | Bit(TimeUse.WaitingForCrew, Feature.Crews);
    }

    [MethodImpl(Jit.Hot)]
    private static void Look(Watch[] watches, long now)
    {
        foreach (var watch in watches)
            watch.Look(now);
    }

    /// <summary>Follows one machine from outside, so that a run's own loop need keep nothing for a timeline.</summary>
    private sealed class Watch(PlantStation station, Machine machine)
    {
        private readonly List<(TimeUse Use, long End)> spells = [];
        private (Activity Activity, long TaskDue, bool IsReworking) doing;

        private long scrapped,
            began;

        public int Seen => spells.Aggregate(0, (all, spell) => all | 1 << (int)spell.Use);

        public void Begin() => spells.Clear();

        [MethodImpl(Jit.Inline)]
        public void Look(long now)
        {
            if (machine.Activity != doing.Activity || machine.TaskDue != doing.TaskDue)
                End(now);
            scrapped = station.Scrapped;
        }

        public void End(long now)
        {
            var use = doing.Activity switch
            {
                Activity.Busy => doing.IsReworking || station.Scrapped > scrapped ? TimeUse.ScrapAndRework : TimeUse.GoodWork,
                Activity.Setup => TimeUse.Setup,
                Activity.Blocked => TimeUse.Blocked,
                Activity.Starved => TimeUse.Starved,
                Activity.Down => TimeUse.Breakdown,
                Activity.CrewWait => TimeUse.WaitingForCrew,
                _ => TimeUse.PlannedStop,
            };
            if (now > began)
                spells.Add((use, now));
            (doing, began) = ((machine.Activity, machine.TaskDue, machine.IsReworking), now);
        }

        public TimelineRow Row(Plant plant) =>
            new(
                plant.Stations[station.Number].Name,
                machine.Number + 1,
                string.Concat(spells.Select(spell => (int)spell.Use)),
                [.. spells.Select(spell => double.Parse($"{spell.End / plant.Ticks.PerUnit:G8}"))]
            );
    }
}
