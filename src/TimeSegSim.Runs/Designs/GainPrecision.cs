using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Runs.Designs;

/// <summary>The rule that adds replications until differences between designs are tight enough.</summary>
/// <param name="Most">Replications.</param>
internal sealed record GainPrecision(Precision Precision, long Most)
{
    /// <summary>A gain that is not clear matters no more once it is surely below this share of the measure, times the precision.</summary>
    private const double Negligible = 0.01;

    /// <summary>A look adds from and to so many times the replications, since few show the variance poorly.</summary>
    private const double LeastGrowth = 1.5,
        MostGrowth = 16;

    /// <summary>The number of replications at which to look again; null if these will do, or there may be no more.</summary>
    /// <param name="gains">Each with the measure of the design that it is over.</param>
    /// <param name="group">Replications come in multiples of this.</param>
    public long? Next(IEnumerable<(Estimate Gain, double Base)> gains, long count, int group, List<string> warnings)
    {
        double shortfall = gains.Select(one => Shortfall(one.Gain, one.Base)).DefaultIfEmpty().Max();
        if (shortfall is not > 1)
            return null;
        if (count < Most)
            return Math.Min(Most, group * (long)Math.Ceiling(count * Math.Clamp(1.1 * shortfall, LeastGrowth, MostGrowth) / group));
        warnings.Add($"The precision was not reached within the cap of {Figures.Count(count, "replication")}. "
            + "Lengthen the run, or raise run.max_replications.");
        return null;
    }

    /// <summary>How many times the replications would make it tight enough.</summary>
    private double Shortfall(Estimate gain, double measure)
    {
        double floor = Precision.IsRelative && gain.Holds(0) ? Precision.HalfWidthAt(Negligible * measure) : 0;
        return gain.HalfWidth == 0 ? 0 : PortableMath.Pow(gain.HalfWidth / Math.Max(Precision.HalfWidthAt(gain.Mean), floor), 2);
    }
}
