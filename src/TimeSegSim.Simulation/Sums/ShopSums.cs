namespace TimeSegSim.Simulation.Sums;

/// <summary>Where a shop's integer sums go. The first three columns are those of <see cref="SumLayout"/>.</summary>
internal readonly record struct ShopSums(int Resources, int Parts)
{
    public const int Busy = 0,
        Empty = 1,
        Down = 2,
        Jobs = 3,
        Finished = 0,
        Flow = 1,
        Discarded = 2;

    public int Columns => OfPart(Parts);

    public static int OfResource(int resource) => 3 + 4 * resource;

    public int OfPart(int part) => OfResource(Resources) + 3 * part;
}
