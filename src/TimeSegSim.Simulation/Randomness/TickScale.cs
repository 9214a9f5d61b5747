using System.Numerics;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>
/// Simulated time is whole ticks: a power of ten of the user's unit, divided further where fixed times are simple fractions.
/// Typed times then tie exactly, sums do not depend on their order, and two paths that have met are equal, not merely close.
/// </summary>
internal readonly record struct TickScale(double PerUnit)
{
    /// <summary>A finer division would leave decimals under three of the nine digits.</summary>
    private const long MostDivisions = 1_000_000;

    /// <summary>Past this, almost any double is within rounding of some fraction.</summary>
    private const long MostDenominator = 100_000;

    /// <summary>A few units in a double's last place, as a time that was divided once or twice may be off by.</summary>
    private const double Rounding = 1e-15;

    public bool IsDecimal => PerUnit == PowerOfTen((int)Math.Round(Math.Log10(PerUnit)));

    /// <summary>The scale at which <paramref name="time"/> is between 10^8 and 10^9 ticks.</summary>
    public static TickScale Resolving(double time) => Resolving(time, divisions: 1);

    /// <summary>The same, and one in which all the fixed times are whole, if there is one.</summary>
    public static TickScale Resolving(double time, IEnumerable<double> fixedTimes)
    {
        var plain = Resolving(time);
        if (fixedTimes.All(plain.IsWhole))
            return plain;
        long[] denominators = [.. fixedTimes.Where(one => !plain.IsWhole(one)).Distinct().Select(one => Denominator(one) ?? 1)];
        // The power of ten may already hold a denominator's twos and fives.
        foreach (var wanted in new[] { denominators.Select(WithoutTwosAndFives), denominators })
        {
            long divisions = wanted.Aggregate(1L, (a, b) => a > MostDivisions ? a : a / (long)BigInteger.GreatestCommonDivisor(a, b) * b);
            var scale = Resolving(time, divisions);
            if (divisions <= MostDivisions && fixedTimes.All(one => scale.IsWhole(one) || !(plain.IsWhole(one) || IsFraction(one))))
                return scale;
        }
        return plain;
    }

    /// <summary>Whether a time is a simple fraction of some power of ten, as 1/3 and 60/7 are.</summary>
    public static bool IsFraction(double time) => Denominator(time) is not null;

    public double Round(double time) => Math.Round(time * PerUnit);

    public bool IsWhole(double time) => Math.Abs(time * PerUnit - Round(time)) <= Rounding * time * PerUnit;

    private static TickScale Resolving(double time, long divisions)
    {
        int exponent = 0;
        while (time * divisions * PowerOfTen(exponent) >= 1e9)
            exponent--;
        while (time > 0 && time * divisions * PowerOfTen(exponent) < 1e8)
            exponent++;
        return new TickScale(divisions * PowerOfTen(exponent));
    }

    /// <summary>That of the time's digits as a number from 1 to 10, by continued fractions. Null if it is not small.</summary>
    private static long? Denominator(double time)
    {
        double digits = time * (Resolving(time).PerUnit / 1e8),
            rest = digits;
        for (double before = 0, denominator = 1; denominator <= MostDenominator;)
        {
            if (Math.Abs(digits * denominator - Math.Round(digits * denominator)) <= Rounding * digits * denominator)
                return (long)denominator;
            rest = 1 / (rest - Math.Floor(rest));
            (before, denominator) = (denominator, Math.Floor(rest) * denominator + before);
        }
        return null;
    }

    private static long WithoutTwosAndFives(long number)
    {
        while (number % 5 == 0)
            number /= 5;
        return number >> BitOperations.TrailingZeroCount(number);
    }

    private static double PowerOfTen(int exponent)
    {
        double power = 1;
        for (int i = Math.Abs(exponent); i > 0; i--)
            power *= 10;
        return exponent < 0 ? 1 / power : power;
    }
}
