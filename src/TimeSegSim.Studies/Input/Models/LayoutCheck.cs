using TimeSegSim.Simulation.Graphs;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Refuses a layout that could not run, or would lock.</summary>
/// <param name="stations">Each one's table, as <paramref name="loops"/> has each loop's.</param>
internal sealed class LayoutCheck(Plant plant, Fields line, IReadOnlyList<Fields> stations, IReadOnlyList<Fields> loops)
{
    private const int MostNamed = 12;
    private readonly Layout layout = plant.Layout;

    /// <summary>Each step needs the ones before it to have passed.</summary>
    public void Run()
    {
        int errors = line.Problems.Count;
        foreach (var step in new Action[] { CheckBlocking, CheckCircles, CheckEnds, CheckLoopEnds, CheckLocks, CheckInitialJobs })
        {
            if (line.Problems.Count == errors)
                step();
        }

        if (line.Problems.Count == errors && layout.FirstInput(0) is { } feed)
        {
            line.Problems.Warnings.Add(
                $"{stations[0].Table.Place}: {Name(0)} is listed first, so any arrivals come there, and the flow time and the work in "
                    + $"process leave out {Name(feed.From)} and all else before it. To count those, list the first station of a branch "
                    + "first."
            );
        }
    }

    private string Name(int station) => Spelling.Excerpt(plant.Stations[station].Name);

    private string Names(IReadOnlyList<int> some, string between) =>
        string.Join(between, some.Take(MostNamed).Select(Name)) + (some.Count > MostNamed ? $" and {some.Count - MostNamed} more" : "");

    private void CheckBlocking()
    {
        if (plant.Blocking == Blocking.Manufacturing)
            return;
        string cure =
            $"needs manufacturing blocking, and this line has {plant.Blocking.ToString().ToLowerInvariant()}. Remove line.blocking, or "
                + "this key.";
        foreach (var (i, station) in plant.Stations.Index())
        {
            if (station.Inputs is { } inputs)
                stations[i].Error(inputs is [var only] && only.From == i - 1 ? StationKeys.Transport.Name : StationKeys.After.Name, cure);
        }

        if (plant.Loops is [var loop, ..])
            line.Error(LoopReader.Key, $"(from {Name(loop.First)} to {Name(loop.Last)}) {cure}");
    }

    private void CheckCircles()
    {
        HashSet<int> stuck = [.. Enumerable.Range(0, plant.Length).Except(layout.Flow.InOrder())];
        if (stuck.Count == 0)
            return;
        List<int> walk = [];
        int station = stuck.Min();
        for (; !walk.Contains(station); station = layout.Flow.Arcs.First(arc => arc.To == station && stuck.Contains(arc.From)).From)
            walk.Add(station);
        List<int> circle = [.. walk[walk.IndexOf(station)..], station];
        stations[circle.First(i => plant.Stations[i].Inputs is not null)].Error(
            StationKeys.After.Name,
            $"makes a circle: {Names(circle, " comes after ")}, so none of them could ever start. "
                + "Without after, a station follows the one listed before it. For pallets that go round, use [[line.loops]]."
        );
    }

    private void CheckEnds()
    {
        foreach (int i in Enumerable.Range(0, plant.Length).Where(i => layout.Flow.Leaving[i].Count > InputReader.MostInputs))
        {
            stations[i]
                .Error(
                    "name",
                    $"is in the after of {layout.Flow.Leaving[i].Count:N0} stations, and the limit is {InputReader.MostInputs}. Split in "
                        + "two steps."
                );
        }

        if (layout.Ends.ToList() is { Count: > 1 } ends)
        {
            stations[ends[0]]
                .Problems.Add(
                    stations[ends[0]].Table.Place,
                    $"the line has {ends.Count} last stations, {Names(ends, " and ")}: no station comes after them, and only one may end "
                        + "the line. "
                        + $"Name the others in the after of the station that joins them, as in after = [\"{Name(ends[0])}\", ...]."
                );
        }
    }

    private void CheckLoopEnds()
    {
        foreach (var (loop, table) in plant.Loops.Zip(loops).Where(pair => !layout.Flow.Reached(pair.First.First)[pair.First.Last]))
        {
            string cure = layout.Flow.Reached(loop.Last)[loop.First]
                ? "Swap first and last."
                : "Name two stations that the same job passes.";
            table.Error(
                "last",
                $"is {Name(loop.Last)}, which no job reaches from {Name(loop.First)}, so no carrier would come back. {cure}"
            );
        }
    }

    /// <summary>
    /// A loop locks if its carriers can fill every place on some way round. Its return path is added to a graph that has only the
    /// earlier loops' full returns, and so is known not to lock.
    /// </summary>
    private void CheckLocks()
    {
        int firstReturn = layout.Links.Count - loops.Count;
        List<LaggedArc> arcs =
        [
            .. layout.Links.Select(Layout.Forward),
            .. layout.Links.Take(firstReturn).Where(link => link.IsLimited).Select(Layout.Backward),
        ];
        foreach (var (link, table) in layout.Links.Skip(firstReturn).Zip(loops).Where(pair => pair.First.IsLimited))
        {
            long within = new TimedGraph(plant.Length, arcs).LeastLags(link.From)?[link.To] ?? 0,
                most = within + link.Places - 1;
            if (link.Carriers <= most)
            {
                arcs.Add(Layout.Backward(link));
                continue;
            }

            table.Error(
                "carriers",
                $"is {link.Carriers:N0}, and the loop from {Name(link.To)} to {Name(link.From)} would lock with every place full. "
                    + $"It can hold at most {most:N0}. Take {(most > 0 ? "fewer carriers, or give" : "the loop out, or give")} it or its "
                    + "stations more buffer."
            );
        }
    }

    private void CheckInitialJobs()
    {
        string key = StationKeys.Initial.Name;
        foreach (int i in Enumerable.Range(0, plant.Length).Where(i => plant.Stations[i].InitialJobs > 0))
        {
            int places =
                plant
                    .Stations[i]
                    .Inputs?.Select((_, input) => layout.Links[layout.Inputs[i][input]].Places)
                    .DefaultIfEmpty(int.MaxValue)
                    .Min()
                ?? int.MaxValue;
            if (layout.IsBypassed(i))
            {
                stations[i]
                    .Error(
                        key,
                        "cannot have jobs between a split and its join, since their other pieces would be missing. Put them before the "
                            + "split, or at the join."
                    );
            }
            else if (plant.Stations[i].InitialJobs > places)
            {
                stations[i].Error(key, $"has more jobs than its smallest input holds. Each is a whole kit, so give at most {places:N0}.");
            }
        }

        foreach (var (link, table) in layout.Links.Where(link => link.IsReturn).Zip(loops))
        {
            if (plant.FreeCarriers(link) is < 0 and var lack)
            {
                table.Error(
                    "carriers",
                    $"is {link.Carriers:N0}, and the jobs between {Name(link.To)} and {Name(link.From)} at time 0 hold "
                        + $"{link.Carriers - lack:N0}. Give more, or fewer initial jobs."
                );
            }
        }
    }
}
