using static TimeSegSim.Simulation.Randomness.PortableMath;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>A smooth law whose mean is 1 before it is conditioned on the range Min to Max.</summary>
internal readonly record struct Shape(Family Family, double Cv, double Min, double Max)
{
    /// <summary>The probability that an unconditioned draw falls in the range.</summary>
    public double Mass => MassOf(Tails());

    /// <summary>The function from a tail's probability (the upper tail's, if the flag is set) to the quantile.</summary>
    public Func<double, bool, double> Quantiles()
    {
        double min = Min,
            max = Max,
            cv = Cv;
        if (Family == Family.Uniform)
            return (p, upper) => upper ? max - p * (max - min) : min + p * (max - min);
        var tails = Tails();
        var (atMin, atMax) = (tails(min), tails(max));
        double mass = MassOf(tails),
            guess = 0;
        return (p, upper) =>
        {
            double below = upper ? atMax.Below - p * mass : atMin.Below + p * mass;
            double above = upper ? atMax.Above + p * mass : atMin.Above - p * mass;
            double logSmaller = Log(Math.Min(below, above));

            // In logarithms both ways the tails are close to straight lines, so the search takes few steps.
            double root = Root(
                y => below < above ? Log(tails(Exp(y)).Below) - logSmaller : logSmaller - Log(tails(Exp(y)).Above),
                guess,
                cv / 16
            );
            guess = Math.Max(root, -700);
            return Math.Clamp(Exp(root), min, max);
        };
    }

    /// <summary>Solves Γ(1 + 2x) / Γ(1 + x)² = 1 + cv² for x.</summary>
    public static double InverseWeibullShape(double cv) =>
        Exp(Root(y => Log(LogGamma(1 + 2 * Exp(y)) - 2 * LogGamma(1 + Exp(y))) - Log(Log(1 + cv * cv)), Log(cv), 0.25));

    private double MassOf(Func<double, (double Below, double Above)> tails)
    {
        var (atMin, atMax) = (tails(Min), tails(Max));
        return atMin.Below < 0.5 ? atMax.Below - atMin.Below : atMin.Above - atMax.Above;
    }

    private Func<double, (double Below, double Above)> Tails()
    {
        double cv = Cv,
            logVariance = Log(1 + cv * cv);
        switch (Family)
        {
            case Family.Gamma:
                return x => GammaTails(1 / (cv * cv), x / (cv * cv));
            case Family.Lognormal:
                return x => NormalTails((Log(x) + logVariance / 2) / Math.Sqrt(logVariance));
            case Family.Weibull:
                double inverse = InverseWeibullShape(cv);
                double logScale = -LogGamma(1 + inverse);
                return x => GammaTails(1, Exp((Log(x) - logScale) / inverse));
            default:
                return x => NormalTails((x - 1) / cv);
        }
    }
}
