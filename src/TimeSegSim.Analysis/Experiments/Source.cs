using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Experiments;

/// <summary>A line of the ANOVA table. F and P are NaN where there is nothing to test against.</summary>
internal readonly record struct Source(double Squares, int Freedom, double F = double.NaN, double P = double.NaN)
{
    /// <summary>With more degrees of freedom, F is a chi-square.</summary>
    private const double VastFreedom = 10_000;

    public double MeanSquare => Squares / Freedom;

    /// <param name="noise">Squares that are no larger come from rounding.</param>
    /// <param name="sphericity">The share of both degrees of freedom that counts.</param>
    public Source Against(Source error, double noise, double sphericity = 1)
    {
        if (Freedom == 0 || error.Freedom == 0)
            return this;
        if (Squares <= noise || error.Squares <= noise)
            return this with { P = Squares <= noise ? 1 : 0, F = error.Squares <= noise ? double.NaN : 0 };
        double f = MeanSquare / error.MeanSquare,
            above = sphericity * Freedom,
            below = sphericity * error.Freedom;
        double p =
            below > VastFreedom
                ? PortableMath.GammaTails(above / 2, f * above / 2).Above
                : PortableMath.BetaBelow(below / 2, above / 2, below / (below + above * f));
        return this with { F = f, P = p };
    }
}
