using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Studies.Kinds.Network;

/// <summary>A shop's measures: three for the whole, then some for each resource, then some for each part type.</summary>
internal sealed class ShopMeasures(Shop shop, IReadOnlyList<Forecast> forecasts) : Measures(1 / shop.Ticks.PerUnit)
{
    public const int Utilization = 4,
        Difference = 5;

    /// <summary>The first four are in the order of <see cref="ShopSums"/>.</summary>
    public static readonly string[] ResourceNames = ["busy", "empty", "down", "jobs", "utilization", "relative_difference"],
        PartNames = ["throughput", "flow_time", "discarded"];

    private readonly double[] predicted = [.. forecasts.Select(forecast => forecast.Utilization)];

    protected override int Ratios => OfPart(shop.Parts.Count, 0);

    public static int Of(int resource, int part) => Wip + 1 + ResourceNames.Length * resource + part;

    public int OfPart(int type, int part) => Of(shop.Resources.Count, 0) + PartNames.Length * type + part;

    public IEnumerable<string> Names() =>
        LineMeasures
            .LineNames.Take(Wip + 1)
            .Concat(
                shop.Resources.SelectMany(resource =>
                    ResourceNames.Select(name => $"{(resource.Segment is null ? "stations" : "vehicles")}.{resource.Name}.{name}")
                )
            )
            .Concat(shop.Parts.SelectMany(part => PartNames.Select(name => $"parts.{part.Name}.{name}")));

    public override Estimate Bounded(Estimate estimate, int measure) =>
        measure <= Wip || measure >= OfPart(0, 0)
            ? estimate.Within(0, double.MaxValue)
            : ((measure - Of(0, 0)) % ResourceNames.Length) switch
            {
                Difference => estimate,
                ShopSums.Jobs => estimate.Within(0, double.MaxValue),
                _ => estimate.Within(0, 1),
            };

    protected override void Split(Int128[] sums, Span<double> tops, Span<double> bottoms)
    {
        double time = Real(sums[SumLayout.Time]),
            jobs = 0;
        for (int i = 0; i < shop.Resources.Count; i++)
        {
            int at = Of(i, 0);
            double serverTime = time * shop.Resources[i].Servers;
            for (int part = 0; part <= ShopSums.Jobs; part++)
            {
                (tops[at + part], bottoms[at + part]) = (
                    Real(sums[ShopSums.OfResource(i) + part]),
                    part == ShopSums.Jobs ? time : serverTime
                );
            }

            double used = tops[at + ShopSums.Busy] + tops[at + ShopSums.Empty] + tops[at + ShopSums.Down];
            (tops[at + Utilization], bottoms[at + Utilization]) = (used, serverTime);
            (tops[at + Difference], bottoms[at + Difference]) = (used - predicted[i] * serverTime, predicted[i] * serverTime);
            jobs += tops[at + ShopSums.Jobs];
        }
        for (int type = 0; type < shop.Parts.Count; type++)
        {
            var own = sums.AsSpan(new ShopSums(shop.Resources.Count, shop.Parts.Count).OfPart(type));
            double finished = Real(own[ShopSums.Finished]),
                discarded = Real(own[ShopSums.Discarded]);
            (tops[OfPart(type, 0)], bottoms[OfPart(type, 0)]) = (finished, time * Tick);
            (tops[OfPart(type, 1)], bottoms[OfPart(type, 1)]) = (Real(own[ShopSums.Flow]) * Tick, finished);
            (tops[OfPart(type, 2)], bottoms[OfPart(type, 2)]) = (discarded, discarded + finished);
        }
        (tops[Throughput], bottoms[Throughput]) = (Real(sums[SumLayout.Departures]), time * Tick);
        (tops[FlowTime], bottoms[FlowTime]) = (Real(sums[SumLayout.Flow]) * Tick, Real(sums[SumLayout.Departures]));
        (tops[Wip], bottoms[Wip]) = (jobs, time);
    }
}
