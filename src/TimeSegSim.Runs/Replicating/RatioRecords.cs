using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Runs.Replicating;

/// <summary>Replications' ratios in a record. Format 1 kept only their values, which are ratios over 1.</summary>
internal static class RatioRecords
{
    public static void Write(RecordWriter writer, ReadOnlySpan<Ratio> ratios)
    {
        double[] tops = new double[ratios.Length],
            bottoms = new double[ratios.Length];
        for (int i = 0; i < ratios.Length; i++)
            (tops[i], bottoms[i]) = ratios[i];
        writer.Put("tops", tops);
        writer.Put("bottoms", bottoms);
    }

    public static Ratio[] Read(RecordReader reader) =>
        reader.Format == 1
            ? OfValues(reader.Doubles("values"))
            : [.. reader.Doubles("tops").Zip(reader.Doubles("bottoms"), (top, bottom) => new Ratio(top, bottom))];

    public static Ratio[] OfValues(double[] values) => [.. values.Select(value => new Ratio(value, 1))];
}
