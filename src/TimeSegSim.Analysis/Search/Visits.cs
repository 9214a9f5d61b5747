using System.Runtime.InteropServices;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Analysis.Search;

/// <summary>How the best design is named. The first four share one walk (Alrefaei and Andradóttir, 1997).</summary>
internal enum Method
{
    /// <summary>Algorithm 3.</summary>
    BestAverage,

    /// <summary>Algorithm 1.</summary>
    Visits,

    /// <summary>Algorithm 2.</summary>
    EmbeddedChain,

    /// <summary>Yan and Mukai (1992): ever more tests, and the answer is where the walk stands.</summary>
    Original,

    /// <summary>Designs drawn uniformly, and the best average. It is the yardstick.</summary>
    Random,
}

/// <param name="Stays">Iterations spent at the design.</param>
/// <param name="Entries">Times that the walk moved to it.</param>
/// <param name="Standing">Walks that stand at it now.</param>
internal record struct Tally(Moments Observations, long Stays, long Entries, long Standing);

/// <summary>What one walk, or several pooled, has seen of each design, in order of first sight. Smaller values are better.</summary>
internal sealed class Visits
{
    private readonly Dictionary<int[], Tally> tallies = new(DesignSpace.Comparer);

    public IReadOnlyDictionary<int[], Tally> All => tallies;

    public IEnumerable<KeyValuePair<int[], Tally>> Observed => tallies.Where(entry => entry.Value.Observations.Count > 0);

    /// <summary>The standard deviation of one observation, pooled over the designs. It is 0 if none was seen twice.</summary>
    public double Noise =>
        Math.Sqrt(
            Observed.Sum(entry => entry.Value.Observations.Squares) / Math.Max(1, Observed.Sum(entry => entry.Value.Observations.Count - 1))
        );

    public ref Tally this[int[] design] => ref CollectionsMarshal.GetValueRefOrAddDefault(tallies, design, out _);

    /// <param name="degree">D(x), by which visits are divided so that the edges of the space are not slighted.</param>
    public int[] Best(Method method, Func<int[], int> degree) =>
        tallies
            .MinBy(entry =>
                method switch
                {
                    Method.Visits => -entry.Value.Stays / (double)Math.Max(1, degree(entry.Key)),
                    Method.EmbeddedChain => -entry.Value.Entries / (double)Math.Max(1, degree(entry.Key)),
                    Method.Original => -entry.Value.Standing,
                    _ => entry.Value.Observations.Count > 0 ? entry.Value.Observations.Mean : double.MaxValue,
                }
            )
            .Key;

    /// <summary>By average, held back by a standard error, so that one lucky observation does not make a leader.</summary>
    public List<int[]> Leaders(int count)
    {
        double noise = Noise;
        return
        [
            .. Observed
                .OrderBy(entry => entry.Value.Observations.Mean + 1.5 * noise / Math.Sqrt(entry.Value.Observations.Count))
                .Take(count)
                .Select(entry => entry.Key),
        ];
    }

    public void Write(RecordWriter writer) =>
        writer.List("visits", tallies, entry =>
        {
            writer.Put("design", entry.Key);
            entry.Value.Observations.Write(writer);
            writer.Put("stays", entry.Value.Stays);
            writer.Put("entries", entry.Value.Entries);
            writer.Put("standing", entry.Value.Standing);
        });

    /// <summary>Pools visits that were written. Into an empty table, it restores them exactly.</summary>
    public void Add(RecordReader reader) =>
        reader.Each("visits", _ =>
        {
            ref var tally = ref this[reader.Ints("design")];
            var pooled = tally.Observations;
            pooled.Add(Moments.Read(reader));
            tally = new Tally(
                pooled,
                tally.Stays + reader.Long("stays"),
                tally.Entries + reader.Long("entries"),
                tally.Standing + reader.Long("standing")
            );
        });
}
