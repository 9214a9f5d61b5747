namespace TimeSegSim.Analysis.Estimation;

/// <summary>A measure over some stretch of a run, before dividing, so that stretches can be pooled.</summary>
internal readonly record struct Ratio(double Top, double Bottom)
{
    /// <summary>NaN if it does not exist, as a flow time does not without a departure.</summary>
    public double Value => Bottom > 0 ? Top / Bottom : double.NaN;

    /// <summary>
    /// One value for each ratio, whose mean is the ratio of the totals and whose spread is that of its estimate, by the delta method.
    /// </summary>
    public static double[] PseudoValues(IReadOnlyList<Ratio> ratios)
    {
        double bottom = ratios.Average(one => one.Bottom),
            pooled = ratios.Average(one => one.Top) / bottom;
        return ratios.All(one => one.Bottom == ratios[0].Bottom)
            ? [.. ratios.Select(one => one.Value)]
            : [.. ratios.Select(one => pooled + (one.Top - pooled * one.Bottom) / bottom)];
    }
}
