using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Simulation.Sums;

/// <summary>
/// Where each engine puts its integer sums for a line. A station's states are in server time (or in samples, for
/// potential events), and their total is the denominator of its shares and of its mean number of jobs.
/// </summary>
/// <param name="HasWaits">Whether the stations' columns are followed by the work in process, and by each one's waits and starts.</param>
internal readonly record struct SumLayout(int Stations, bool HasHistogram, bool HasWaits)
{
    public const int Time = 0,
        Departures = 1,
        Flow = 2,
        Arrivals = 3,
        Lost = 4;
    public const int Busy = 0,
        Down = 1,
        Blocked = 2,
        Starved = 3,
        Jobs = 4;

    /// <summary>Among a station's <see cref="Losses"/>. A wait for a crew is also in <see cref="Down"/>.</summary>
    public const int Setup = 0,
        Stopped = 1,
        CrewWait = 2,
        Scrapped = 3;

    /// <summary>Among a product's.</summary>
    public const int ProductDepartures = 0,
        ProductFlow = 1;

    /// <summary>Flow times are counted in 128 buckets for each doubling, from 2^14 ticks up.</summary>
    public const int Buckets = 32 << BucketBits;

    private const int BucketBits = 7,
        FirstBucket = (1023 + 14) << BucketBits,
        ForLine = 5,
        ForStation = 5,
        ForLosses = 4,
        ForProduct = 2;

    /// <summary>Whether each station's set-ups, stops, waits for a crew and scrap come after the waits.</summary>
    public bool HasLosses { get; init; }

    public int Products { get; init; }

    public int Crews { get; init; }

    /// <summary>Jobs in the plant, over time. In a row the stations' jobs add up to it, and it need not be filled.</summary>
    public int Wip => Of(Stations);

    public int Histogram => HasWaits ? CrewBusy(Crews) : Of(Stations);

    public int Columns => Histogram + (HasHistogram ? Buckets : 0);

    /// <summary>Of the engines that follow jobs.</summary>
    public static SumLayout For(Plant plant, bool hasHistogram) =>
        new(plant.Length, hasHistogram, plant.Edition != Edition.First)
        {
            HasLosses = !plant.IsPlain,
            Products = plant.Products.Count,
            Crews = plant.Crews.Count,
        };

    /// <summary>Jobs that are ready at a station's first input and not yet started, over time.</summary>
    public int Waited(int station) => Wip + 1 + 2 * station;

    public int Started(int station) => Waited(station) + 1;

    public int Losses(int station) => Waited(Stations) + (HasLosses ? ForLosses * station : 0);

    public int OfProduct(int product) => Losses(Stations) + ForProduct * product;

    /// <summary>Members at work, over time.</summary>
    public int CrewBusy(int crew) => OfProduct(Products) + crew;

    /// <summary>The first column of a station.</summary>
    public static int Of(int station) => ForLine + ForStation * station;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int BucketOf(double ticks) =>
        Math.Clamp((int)(BitConverter.DoubleToInt64Bits(ticks) >> (52 - BucketBits)) - FirstBucket, 0, Buckets - 1);

    public static double LowerEdge(int bucket) =>
        bucket == 0 ? 0 : BitConverter.Int64BitsToDouble((long)(bucket + FirstBucket) << (52 - BucketBits));
}
