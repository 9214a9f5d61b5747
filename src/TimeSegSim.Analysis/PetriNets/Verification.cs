using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>Judges a simulated utilisation by its prediction.</summary>
/// <param name="freedom">Of the simulation's intervals.</param>
/// <param name="resources">How many are judged, so that a sound shop raises a false alarm in about one run in a thousand, however large it
/// is.</param>
/// <param name="edge">The share of the measured time that the empty start, and the work in the shop at the end, can distort.</param>
internal sealed class Verification(double confidence, double freedom, int resources, double edge)
{
    private readonly double widening = Critical.Student(1 - 0.0005 / resources, freedom) / Critical.Student(confidence, freedom);

    /// <summary>
    /// Null if the simulation has no interval. Work is judged on its own too, since no allowance for empty travel blurs it.
    /// </summary>
    public bool? Agrees(Forecast forecast, Estimate utilization, Estimate work) =>
        !utilization.HasInterval
            ? null
            : IsNear(utilization, forecast.Utilization, forecast.WorkAllowance + forecast.EmptyAllowance)
                && IsNear(work, forecast.Share(Use.Work) + forecast.Share(Use.LostWork), forecast.WorkAllowance);

    private bool IsNear(Estimate simulated, double predicted, double allowance) =>
        Math.Abs(simulated.Mean - predicted) <= widening * simulated.HalfWidth + allowance + (edge + 1e-5) * predicted + 1e-7;
}
