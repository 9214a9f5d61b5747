using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// A row with scrap. A step is one job's entering, and it is masked out from where it is scrapped. The state is the last arrival
/// and, for each station, its servers' times and when its last places came free. Its origin is the last station's first free time.
/// </summary>
internal sealed class ScrapModel : ScoutedModel
{
    public ScrapModel(Plant plant, ulong seed, int blockJobs, bool hasHistogram)
        : base(plant, seed, blockJobs, hasHistogram)
    {
        Depths = [.. plant.Stations.Select((station, i) => i == 0 || station.Buffer == Limits.None ? 0 : station.Buffer + 1)];
        int row = Depths.Where(depth => depth > 0).Append(WorkSource.Chunk).Min();
        Row = row == WorkSource.Chunk ? row : Math.Min(row, WorkSource.Chunk / 2);
        long never = StateTime.Of(double.PositiveInfinity);
        IEnumerable<long> Of(Station station, int i) =>
            [.. new long[station.Servers], .. Enumerable.Repeat(never, 2 * (station.Servers - 1)), .. new long[Depths[i]]];
        Empty = [0, .. plant.Stations.SelectMany(Of)];
    }

    /// <summary>A job can enter a station once the place has come free that was freed so many jobs ago; 0 if it need never wait.</summary>
    public int[] Depths { get; }

    /// <summary>The steps that a station can take in a row, before it needs a newer time from the next.</summary>
    public int Row { get; }

    public override long[] Empty { get; }

    /// <summary>Parallel servers keep jobs back, so those after them are behind by as many, if nothing is scrapped.</summary>
    public int StartLead(int station) => -Plant.Stations.Take(station).Sum(before => before.Servers - 1);

    public override double Frontier(long[] state) => state.Select(StateTime.Ticks).Where(double.IsFinite).Skip(1).Max();

    public override IWindowKernel Create<L, V>() => new ScrapKernel<L, V>(this);
}
