namespace TimeSegSim.Analysis.Fitting;

/// <summary>
/// Logs round their times, and ties would fail every test of a smooth law. Each time is spread over the step that it stands for.
/// </summary>
internal static class Rounding
{
    /// <summary>The step of which all the times are multiples, or 0 if there is none that matters.</summary>
    public static double StepOf(double[] sorted)
    {
        double[] gaps = [.. sorted.Zip(sorted.Skip(1), (a, b) => b - a).Where(gap => gap > 1e-9 * sorted[sorted.Length / 2])];
        double step = gaps.DefaultIfEmpty().Min();
        bool IsOnGrid(double time) => Math.Abs(time / step - Math.Round(time / step)) < 0.01;
        return step > 0 && step <= 1.01 * Array.Find(sorted, time => time > 0) && (gaps.Length < sorted.Length - 1 || sorted[0] == 0)
            && sorted.Count(IsOnGrid) >= 0.99 * sorted.Length ? step : 0;
    }

    /// <summary>Sorted, and all above zero.</summary>
    public static double[] Spread(double[] sorted, double step, Random random)
    {
        // Among times that are not rounded, a zero is far shorter than any other.
        double least = step > 0 ? step : Array.Find(sorted, time => time > 0) / 1000;
        return [.. sorted.Select(time => time == 0 ? least / 2 * (1 - random.NextDouble()) : time + step * (0.5 - random.NextDouble()))
            .Order()];
    }

    public static double[] Undo(double[] sorted) => Spread(sorted, StepOf(sorted), new Random(1));
}
