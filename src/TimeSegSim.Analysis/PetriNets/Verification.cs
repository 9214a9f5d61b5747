using TimeSegSim.Analysis.Estimation;

namespace TimeSegSim.Analysis.PetriNets;

internal enum Verdict
{
    Agrees,
    Differs,

    /// <summary>It is within what chance allows, but so is half or one and a half times as much.</summary>
    Inconclusive,

    NoInterval,
}

/// <summary>Judges a simulated utilisation by its prediction.</summary>
/// <param name="freedom">Of the simulation's intervals.</param>
/// <param name="resources">How many are judged, so that a sound shop raises a false alarm in about one run in a thousand, however large it
/// is.</param>
/// <param name="edge">The share of the measured time that the empty start, and the work in the shop at the end, can distort.</param>
internal sealed class Verification(double confidence, double freedom, int resources, double edge)
{
    /// <summary>As shares of the prediction: what ticks and sampling may change, and the most that agreeing may leave open.</summary>
    private const double Rounding = 1e-5,
        MostTolerance = 0.5;

    private readonly double widening = Critical.Student(1 - 0.0005 / resources, freedom) / Critical.Student(confidence, freedom);

    /// <summary>Work is judged on its own too, since no allowance for the rest blurs it.</summary>
    public Verdict Of(Forecast forecast, Estimate utilization, Estimate work) =>
        !utilization.HasInterval ? Verdict.NoInterval
        : !IsNear(utilization, forecast.Utilization, forecast.WorkAllowance + forecast.OtherAllowance)
        || !IsNear(work, forecast.Share(Use.Work) + forecast.Share(Use.LostWork), forecast.WorkAllowance)
            ? Verdict.Differs
        : Chance(utilization, forecast.Utilization) > MostTolerance * forecast.Utilization ? Verdict.Inconclusive
        : Verdict.Agrees;

    private bool IsNear(Estimate simulated, double predicted, double allowance) =>
        Math.Abs(simulated.Mean - predicted) <= Chance(simulated, predicted) + allowance;

    /// <summary>How far from the prediction a sound simulation may be. Of a lopsided interval, the facing side counts.</summary>
    private double Chance(Estimate simulated, double predicted) =>
        widening
            * Math.Max(simulated.HalfWidth, predicted > simulated.Mean ? simulated.High - simulated.Mean : simulated.Mean - simulated.Low)
        + (edge + Rounding) * predicted;
}
