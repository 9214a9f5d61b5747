namespace TimeSegSim.Simulation.Models;

/// <summary>Stations that wait for each other, so that none of them can ever move again.</summary>
/// <param name="Waits">Each station's, in words.</param>
internal sealed record LockUp(IReadOnlyList<int> Stations, IReadOnlyList<string> Waits)
{
    private const int MostShown = 12;

    /// <summary>Any other plant that could lock would do so whatever its times, and is refused when it is read.</summary>
    public static bool IsPossible(Plant plant) =>
        !plant.IsRow && (plant.Stations.Any(station => station.Batch > 1) || (plant.Loops.Count > 0 && plant.Scraps));

    /// <summary>
    /// Every station without a task is taken to be stuck, and then freed if what it waits for may come from one that is not.
    /// Null if none is left.
    /// </summary>
    /// <param name="station">Whether it has a task, a finished job, and a server that holds none.</param>
    /// <param name="link">What it has for later starts, ready or on the way, and its places that are taken.</param>
    public static LockUp? Find(Plant plant, Func<int, (bool HasTask, bool HasFinished, bool HasServer)> station, Func<int,
        (int Stock, int Taken)> link)
    {
        var layout = plant.Layout;
        HashSet<int> stuck = [.. Enumerable.Range(0, plant.Length).Where(i => !station(i).HasTask)];

        // Jobs that are scrapped on the way send carriers back too.
        bool IsDry(Link way) =>
            stuck.Contains(way.From)
            && !(way.IsReturn && plant.Stations.Where((one, i) => one.Scrap > 0 && !stuck.Contains(i) && layout.IsServedOn(way, i)).Any());
        IEnumerable<int> Lacking(int i) =>
            layout.Inputs[i].Where(one => link(one).Stock < plant.Stations[i].Batch && IsDry(layout.Links[one]));
        IEnumerable<int> Full(int i) =>
            layout.Outputs[i].Where(one => link(one).Taken >= layout.Links[one].Places && stuck.Contains(layout.Links[one].To));
        bool MayMove(int i) => (station(i).HasFinished && !Full(i).Any()) || (station(i).HasServer && !Lacking(i).Any());
        while (stuck.Where(MayMove).ToList() is [_, ..] freed)
            stuck.ExceptWith(freed);

        string Name(int i) => plant.Stations[i].Name;
        string ForRoom(Link way) =>
            $"{Name(way.From)} waits for room {(way.IsReturn ? "on the carriers' way back to" : "at")} {Name(way.To)}";
        string ForStock(Link way, int stock) =>
            $"{Name(way.To)} waits for {(way.IsReturn ? "carriers" : "jobs")} from {Name(way.From)}"
            + (plant.Stations[way.To].Batch is > 1 and var batch ? $", with {stock} of its batch of {batch}" : "");
        string Wait(int i) => station(i).HasFinished ? ForRoom(layout.Links[Full(i).First()]) : Lacking(i).First() is var one
            ? ForStock(layout.Links[one], link(one).Stock)
            : "";
        return stuck.Count == 0 ? null : new LockUp([.. stuck.Order()], [.. stuck.Order().Select(Wait)]);
    }

    public override string ToString() =>
        $"These stations wait for each other: {string.Join("; ", Waits.Take(MostShown))}"
        + (Waits.Count > MostShown ? $"; and {Waits.Count - MostShown} more" : "")
        + ". Change the batch sizes, or give them the buffer places or carriers that they wait for.";
}
