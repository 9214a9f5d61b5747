using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Simulation.Sums;

/// <summary>Where a shop's integer sums go. The first three columns are those of <see cref="SumLayout"/>.</summary>
/// <param name="HasLosses">Whether each resource's set-ups, stops and scrap come after the parts, as <see cref="SumLayout"/> has
/// them.</param>
internal readonly record struct ShopSums(int Resources, int Parts, bool HasLosses, bool HasHistogram)
{
    public const int Busy = 0,
        Empty = 1,
        Down = 2,
        Jobs = 3,
        Finished = 0,
        Flow = 1,
        Discarded = 2;

    public int Histogram => Losses(Resources);

    public int Columns => Histogram + (HasHistogram ? SumLayout.Buckets : 0);

    public static ShopSums For(Shop shop, bool hasHistogram = false) =>
        new(shop.Resources.Count, shop.Parts.Count, shop.Resources.Any(one => one is not { Setup: null, Stops: [], Scrap: 0 }),
            hasHistogram);

    public static int OfResource(int resource) => 3 + 4 * resource;

    public int OfPart(int part) => OfResource(Resources) + 3 * part;

    public int Losses(int resource) => OfPart(Parts) + (HasLosses ? 4 * resource : 0);
}
