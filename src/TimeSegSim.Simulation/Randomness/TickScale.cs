namespace TimeSegSim.Simulation.Randomness;

/// <summary>
/// Simulated time is whole ticks, a power of ten of the user's unit. Typed decimals then tie exactly, sums do not
/// depend on their order, and two paths that have met are equal, not merely close.
/// </summary>
internal readonly record struct TickScale(double PerUnit)
{
    /// <summary>The scale at which <paramref name="time"/> is between 10^8 and 10^9 ticks.</summary>
    public static TickScale Resolving(double time)
    {
        int exponent = 0;
        while (time * PowerOfTen(exponent) >= 1e9)
            exponent--;
        while (time > 0 && time * PowerOfTen(exponent) < 1e8)
            exponent++;
        return new TickScale(PowerOfTen(exponent));
    }

    public double Round(double time) => Math.Round(time * PerUnit);

    private static double PowerOfTen(int exponent)
    {
        double power = 1;
        for (int i = Math.Abs(exponent); i > 0; i--)
            power *= 10;
        return exponent < 0 ? 1 / power : power;
    }
}
