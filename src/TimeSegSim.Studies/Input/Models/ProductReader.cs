using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads <c>[[line.products]]</c>.</summary>
internal sealed class ProductReader(Fields line, JobFiles files)
{
    public const string Key = "products";

    private const string Share = "share",
        Run = "run",
        Rest = "rest";

    /// <summary>Three shares of 0.333 are meant as thirds.</summary>
    private const double Rounding = 0.0015;

    private static readonly Allowed Shares = new(0, 1, $"a share of the jobs from 0 to 1, or \"{Rest}\"") { IsShare = true };
    private readonly List<Fields> tables = line.TablesOrNone(Key, Product.Most);

    public ValueList<Product> Read()
    {
        string[] names = Fields.Names(tables, i => $"product {i + 1}");
        bool takesTurns = tables.Count > 0 && tables[0].Has(Run);
        foreach (var table in tables.Where(table => table.Has(Share) == table.Has(Run) || table.Has(Run) != takesTurns))
        {
            if (tables.Count > 1 || table.Has(Run))
            {
                table.Error(
                    table.Has(Run) ? Run : Share,
                    "must be given in the same way for all products: each has either a share, drawn at random, or a run, so many in a row."
                );
            }
        }

        int[] runs = [.. tables.Select(table => (int)(table.Number(Run, Allowed.Count(1, int.MaxValue)) ?? 1))];
        double[] weights = takesTurns ? [.. runs.Select(run => (double)run)] : ReadShares();
        return [.. names.Select((name, i) => new Product(name, weights[i] / weights.Sum(), takesTurns ? runs[i] : null))];
    }

    /// <summary>Gives the stations the products' own times.</summary>
    /// <param name="own">Each station's table.</param>
    public void AddServices(Station[] stations, IReadOnlyList<Fields> own)
    {
        string key = StationKeys.Service.Name;
        string[] names = [.. stations.Select(station => station.Name)];

        // Stations that could not be read have been reported, and cannot be named.
        if (names.Length == 0)
        {
            tables.ForEach(table => table.SkipRest());
            return;
        }

        Dictionary<int, Distribution[]> times = [];
        foreach (var (product, table) in tables.Index().Where(one => one.Item.Has(key)))
        {
            if (table[key] is not TableNode { } given || given["dist"] is TextNode)
            {
                table.Error(key, $"must name the stations where it differs, as in service = {{ \"{Spelling.Excerpt(names[0])}\" = 1.6 }}.");
                continue;
            }

            var (services, seen) = (table.Open(key, given), new HashSet<int>());
            foreach (var (name, node) in given.Entries)
            {
                _ = services[name];
                if (InputReader.Find(table, key, new TextNode(node.Place, name), names) is not { } i)
                    continue;
                if (!seen.Add(i))
                    services.Error(name, $"is a second time for {Spelling.Excerpt(names[i])}. Name each station once, and in one way.");
                var usual = DistributionReader.Over(own[i].Table[key], line.Table[key]);
                // A station's factor is its speed, and so holds for every product.
                double factor = ((usual as TableNode)?["factor"] as NumberNode)?.Value ?? 1;
                if (DistributionReader.Read(services, name, files, (usual as TableNode)?.Without("factor")
                    ?? usual)?.Times(factor) is { } law && law != stations[i].Service)
                {
                    (times[i] = times.GetValueOrDefault(i) ?? [.. tables.Select(_ => stations[i].Service)])[product] = law;
                    if (node is NumberNode && stations[i].Service.Family != Family.Fixed)
                        WarnOfFixedTime(services, name, node);
                }
            }
        }

        foreach (var (i, laws) in times)
            stations[i] = stations[i] with { ProductServices = [.. laws] };
    }

    /// <summary>A number is a fixed time here too, though it may well be meant as the mean of the station's law.</summary>
    private static void WarnOfFixedTime(Fields services, string station, Node time) =>
        services.Problems.Warnings.Add(
            $"{time.Place}: {services.Path}{Spelling.Excerpt(station)} is a fixed time, though the station's own times vary. To keep its "
            + $"law, write {{ mean = {time.Shown} }}; if it is fixed, {{ dist = \"fixed\", mean = {time.Shown} }}.");

    private double[] ReadShares()
    {
        int errors = line.Problems.Count;
        bool IsRest(Fields table) =>
            table[Share] is TextNode { Value: Rest } ? table.Raw(Share) is not null : tables.Count == 1 && !table.Has(Share);
        double[] shares = [.. tables.Select(table => IsRest(table) ? 0 : table.Number(Share, Shares) ?? 1)];
        double sum = shares.Sum();
        List<int> rests = [.. Enumerable.Range(0, shares.Length).Where(i => IsRest(tables[i]))];
        if (tables.Count == 0 || line.Problems.Count > errors || tables.Exists(table => tables.Count > 1 && !table.Has(Share)))
            return [.. tables.Select(_ => 1.0)];
        if (rests.Count > 1)
            tables[rests[1]].Error(Share, $"is \"{Rest}\" for a second product. Only one can take what the others leave.");
        if (rests.Count > 0)
            shares[rests[0]] = Math.Max(0, 1 - sum);
        if (Math.Abs(shares.Sum() - 1) > Rounding)
        {
            line.Problems.Add(
                tables[^1].PlaceOf(Share),
                $"the shares of line.{Key} add up to {sum:G6}, and they must add up to 1. "
                    + (rests.Count > 0
                        ? "Lower them."
                        : $"Mend them, or give one product share = \"{Rest}\", and it takes what the others leave.")
            );
            return [.. tables.Select(_ => 1.0)];
        }

        if (Math.Abs(shares.Sum() - 1) > 1e-6)
            line.Problems.Warnings.Add($"{tables[^1].PlaceOf(Share)}: the shares of line.{Key} add up to {sum:G6}, and were scaled to 1.");
        return shares;
    }
}
