namespace TimeSegSim.Simulation.Models;

/// <summary>What a plant asks of one station, on average. Flows are counted in the good jobs that they will end as.</summary>
/// <param name="Visits">The jobs that it serves for each good one that leaves the plant.</param>
/// <param name="Service">The mean time of a task, with its rework.</param>
/// <param name="Stay">The same with its repairs.</param>
/// <param name="Cycle">The least mean time from one task to a server's next, with set-ups and stops too.</param>
/// <param name="Capacity">The most that it can pass in a unit of time.</param>
/// <param name="IsExact">Whether it does pass that much if it is never starved or blocked.</param>
/// <param name="Open">The share of time outside its stops.</param>
internal sealed record Workload(double Visits, double Service, double Stay, double Cycle, double Capacity, bool IsExact, double Open)
{
    /// <summary>Each product's share of its jobs.</summary>
    public IReadOnlyList<double> Mix { get; private init; } = [];

    /// <summary>Whether <see cref="Service"/> is the mean itself, and not only a bound below it.</summary>
    public bool KnowsService { get; private init; }

    public static Workload[] Of(Plant plant)
    {
        double[] visits = VisitsOf(plant);
        var (isMixed, isInOrder) = Products(plant);
        Dictionary<ValueList<PlannedStop>, double> opens = [];
        double Open(ValueList<PlannedStop> stops) =>
            stops.Count == 0 ? 1
            : opens.TryGetValue(stops, out double known) ? known
            : opens[stops] = Timetable.OpenShare(stops);
        return [.. plant.Stations.Select((one, i) => Of(one, visits[i], isMixed[i] ? plant.Products : [], isInOrder[i], Open(one.Stops)))];
    }

    /// <param name="products">Empty if it sees only the first.</param>
    /// <param name="isInOrder">Whether they come as they were released, so that their changes can be counted.</param>
    private static Workload Of(Station station, double visits, IReadOnlyList<Product> products, bool isInOrder, double open)
    {
        double[] mix = products.Count == 0 ? [1] : [.. products.Select(product => product.Share)];
        bool takesTurns = products is [{ Run: not null }, ..],
            setsUp = station.Setup is not null && products.Count > 1;

        // A batch takes its first job's time, and products that take turns may never come first.
        bool knowsService = !(takesTurns && station is { Batch: > 1, ProductServices.Count: > 0 });
        double once =
                station.ProductServices.Count == 0 ? station.Service.Mean
                : knowsService ? mix.Zip(station.ProductServices, (share, law) => share * law.Mean).Sum()
                : station.ProductServices.Min(law => law.Mean),
            changes = !setsUp || !isInOrder ? 0
                : takesTurns ? products.Count / products.Sum(product => (double)(product.Run ?? 0))
                : 1 - mix.Sum(share => share * share);

        // Repairs go on during stops, so only the larger of the two losses is sure.
        double service = once / (1 - station.Rework),
            repairs = 1 + station.Failures.Sum(mode => mode.Repair.Mean / mode.Mtbf),
            cycle = (service + changes * (station.Setup?.Mean ?? 0)) * Math.Max(repairs, 1 / open);
        var limits = station.Limits;
        int seats = Math.Min(station.Seats, limits.Finished == 0 ? limits.Raw : Math.Min(limits.Raw, limits.Finished));
        bool isExact =
            knowsService
            && (!setsUp || isInOrder)
            && (open == 1 || station.Failures.Count == 0)
            && station.Failures.All(mode => mode.Crew is null);
        return new Workload(visits, service, service * repairs, cycle, seats / cycle / visits, isExact, open)
        {
            Mix = mix,
            KnowsService = knowsService,
        };
    }

    /// <summary>Nothing is scrapped between a split and its join, so any way to the last station gives the same.</summary>
    private static double[] VisitsOf(Plant plant)
    {
        double[] visits = [.. plant.Stations.Select(_ => 1.0)];
        if (!plant.Scraps)
            return visits;
        var flow = plant.Layout.Flow;
        foreach (int i in Enumerable.Reverse(flow.InOrder()))
            visits[i] = (flow.Leaving[i] is [var arc, ..] ? visits[flow.Arcs[arc].To] : 1) / (1 - plant.Stations[i].Scrap);
        return visits;
    }

    /// <summary>Which stations see all the products, and which single servers see them in the order of their release.</summary>
    private static (bool[] IsMixed, bool[] IsInOrder) Products(Plant plant)
    {
        var (isMixed, isInOrder) = (new bool[plant.Length], new bool[plant.Length]);
        if (plant.Products.Count == 0)
            return (isMixed, isInOrder);
        foreach (int i in plant.Layout.Flow.InOrder())
        {
            int? from = i == 0 ? null : plant.Layout.FirstInput(i)?.From;
            isMixed[i] = from is { } feeder ? isMixed[feeder] : i == 0;
            isInOrder[i] =
                plant.Stations[i].Seats == 1
                && (from is not { } before || (isInOrder[before] && (plant.Stations[before].Scrap == 0 || plant.Products[0].Run is null)));
        }

        return (isMixed, isInOrder);
    }
}
