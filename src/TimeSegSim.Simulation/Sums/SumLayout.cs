using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Simulation.Sums;

/// <summary>
/// Where each engine puts its integer sums for a line. A station's four states are in server time (or in samples, for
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

    /// <summary>Flow times are counted in 128 buckets for each doubling, from 2^14 ticks up.</summary>
    public const int Buckets = 32 << BucketBits;

    private const int BucketBits = 7,
        FirstBucket = (1023 + 14) << BucketBits,
        ForLine = 5,
        ForStation = 5;

    /// <summary>Jobs in the plant, over time. In a row the stations' jobs add up to it, and it need not be filled.</summary>
    public int Wip => Of(Stations);

    public int Histogram => HasWaits ? Waited(Stations) : Of(Stations);

    public int Columns => Histogram + (HasHistogram ? Buckets : 0);

    /// <summary>Of the engines that follow jobs.</summary>
    public static SumLayout For(Plant plant, bool hasHistogram) => new(plant.Length, hasHistogram, plant.Edition != Edition.First);

    /// <summary>Jobs that are ready at a station's first input and not yet started, over time.</summary>
    public int Waited(int station) => Wip + 1 + 2 * station;

    public int Started(int station) => Waited(station) + 1;

    /// <summary>The first column of a station.</summary>
    public static int Of(int station) => ForLine + ForStation * station;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int BucketOf(double ticks) =>
        Math.Clamp((int)(BitConverter.DoubleToInt64Bits(ticks) >> (52 - BucketBits)) - FirstBucket, 0, Buckets - 1);

    public static double LowerEdge(int bucket) =>
        bucket == 0 ? 0 : BitConverter.Int64BitsToDouble((long)(bucket + FirstBucket) << (52 - BucketBits));
}
