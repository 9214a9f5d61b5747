using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Refuses scrap and batches that a layout cannot have, and warns of products, set-ups and crews that would do nothing.</summary>
/// <param name="stations">Each one's table, as <paramref name="loops"/> has each loop's.</param>
internal sealed class RealityCheck(Plant plant, Fields line, IReadOnlyList<Fields> stations, IReadOnlyList<Fields> loops)
{
    /// <summary>Below this, a run would be nearly all scrap, and a typed percentage is the likelier cause.</summary>
    private const double LeastYield = 1e-6;

    private readonly Layout layout = plant.Layout;

    public void Run()
    {
        int errors = line.Problems.Count;
        foreach (var (i, station) in plant.Stations.Index())
        {
            if (station.Batch > 1)
                CheckBatch(i, station.Batch);
            if (station.Scrap > 0 && !plant.IsRow && layout.IsBypassed(i))
            {
                Error(
                    i,
                    StationKeys.Scrap,
                    $"cannot be at {Name(i)}, between a split and its join, since the job's other pieces would wait for it for ever. "
                        + "Put it at the split, or at the join."
                );
            }
        }

        if (plant.Stations.Sum(station => (long)station.Seats) is > StationKeys.MostPlaces and var seats)
            line.Error("stations", $"hold {seats:N0} jobs in their servers' batches, and the limit is {StationKeys.MostPlaces:N0}.");
        if (line.Problems.Count == errors && plant.Loads.Max(load => load.Visits) > 1 / LeastYield)
            line.Error("stations", "scrap all but one job in a million or more. Check that each scrap is a chance, such as 0.02 for 2%.");
        if (line.Problems.Count > errors)
            return;
        WarnOfProducts();
        foreach (var (_, crew) in plant.Crews.Index()
            .Where(one => !plant.Stations.Any(s => s.Failures.Any(mode => mode.Crew == one.Index))))
        {
            Warn(line.PlaceOf("crews"),
                $"no failure names the crew {Spelling.Excerpt(crew.Name)}, so it has no work. Add crew = ... to those that it mends.");
        }
    }

    private string Name(int station) => Spelling.Excerpt(plant.Stations[station].Name);

    private Fields Owner(int station, StationKey key) => stations[station].Table[key.Name] is null ? line : stations[station];

    private void Error(int station, StationKey key, string problem) => Owner(station, key).Error(key.Name, problem);

    private void Warn(Place place, string text) => line.Problems.Warnings.Add($"{place}: {text}");

    private void CheckBatch(int station, int batch)
    {
        if (plant.Blocking != Blocking.Manufacturing)
        {
            Error(station, StationKeys.Batch,
                "needs manufacturing blocking, under which a server holds its batch until it has left. Remove line.blocking, or this key.");
        }

        foreach (var (link, table) in layout.Links.Where(link => link.IsReturn).Zip(loops))
        {
            if (batch > link.Carriers && layout.IsServedOn(link, station))
            {
                Error(
                    station,
                    StationKeys.Batch,
                    $"is {batch:N0}, and {table.Path}carriers is only {link.Carriers:N0}, so {Name(station)} could never fill a batch. "
                        + $"Give the loop {batch:N0} carriers or more, or make the batch smaller."
                );
            }
        }
    }

    private void WarnOfProducts()
    {
        bool IsMixed(int i) => plant.Loads[i].Mix.Count > 1;
        var all = Enumerable.Range(0, plant.Length);
        string only = plant.Products.Count > 1
            ? $"only {Spelling.Excerpt(plant.Products[0].Name)} comes there, "
            + $"since a job gets its product at {Name(0)} and takes that of its first input"
            : "";

        // A default may be meant for only some of the stations.
        bool IsIdle(int i) =>
            plant.Stations[i].Setup is not null && !IsMixed(i) && (only == "" || stations[i].Table[StationKeys.Setup.Name] is not null);
        foreach (int i in all.Where(IsIdle).Take(1))
        {
            string why = only == "" ? "a set-up comes between two products, and [[line.products]] does not list two" : only;
            Warn(Owner(i, StationKeys.Setup).PlaceOf(StationKeys.Setup.Name), $"the setup at {Name(i)} never happens: {why}.");
        }

        bool MixesBatches(int i) =>
            IsMixed(i) && plant.Stations[i] is { Batch: > 1 } own && (own.Setup is not null || own.ProductServices.Count > 0)
            && (plant.Products.Any(product => product.Run % own.Batch != 0) || plant.Stations.Take(i).Any(before => before.Scrap > 0));
        foreach (int i in all.Where(MixesBatches).Take(1))
        {
            Warn(
                Owner(i, StationKeys.Batch).PlaceOf(StationKeys.Batch.Name),
                $"batches at {Name(i)} will mix products, and each takes the time and the set-up of its first job alone. "
                    + $"To keep them apart, give each product a run that is a multiple of the batch."
            );
        }

        if (only == "")
            return;
        foreach (int i in all.Where(i => !IsMixed(i) && plant.Stations[i].ProductServices.Skip(1)
            .Any(law => law != plant.Stations[i].Service)).Take(1))
        {
            Warn(line.PlaceOf(ProductReader.Key), $"the other products' times at {Name(i)} are not used: {only}.");
        }

        foreach (var (i, _) in layout.Route.Where(stop => !IsMixed(stop.Station)).Take(1))
            Warn(stations[i].Table.Place, $"the products end at {Name(i)}: {only}. List the branch from {Name(0)} first in its after.");
    }
}
