namespace TimeSegSim.Simulation.Randomness;

/// <summary>
/// The functions that sample paths and their intervals rest on, from IEEE arithmetic alone. The system's own log and exp differ in the
/// last bit between platforms, and unlike nodes must still give the same bytes.
/// </summary>
internal static class PortableMath
{
    private const double Ln2 = 0.6931471805599453,
        Ln2Remainder = 2.3190468138462996e-17,
        HalfLogTwoPi = 0.9189385332046728;

    public static double Log(double x)
    {
        if (x <= 0)
            return double.NegativeInfinity;
        if (double.IsPositiveInfinity(x))
            return x;
        int exponent = Math.ILogB(x);
        double mantissa = Math.ScaleB(x, -exponent);
        if (mantissa > 1.4142135623730951)
            (mantissa, exponent) = (mantissa / 2, exponent + 1);
        double ratio = (mantissa - 1) / (mantissa + 1),
            square = ratio * ratio,
            series = 0;
        for (int power = 21; power > 0; power -= 2)
            series = series * square + 1.0 / power;
        return exponent * Ln2 + 2 * ratio * series;
    }

    public static double Exp(double x)
    {
        if (x < -745)
            return 0;
        if (x > 709)
            return double.PositiveInfinity;
        double halvings = Math.Round(x / Ln2);
        double rest = Math.FusedMultiplyAdd(-halvings, Ln2, x) - halvings * Ln2Remainder,
            series = 1;
        for (int power = 14; power > 0; power--)
            series = 1 + series * rest / power;
        return Math.ScaleB(series, (int)halvings);
    }

    /// <summary>A small whole power is of any number, and any other of a positive one.</summary>
    public static double Pow(double x, double power)
    {
        if (power is not (>= 0 and <= 64) || power != Math.Floor(power))
            return Exp(power * Log(x));
        double product = 1;
        for (int i = 0; i < power; i++)
            product *= x;
        return product;
    }

    public static double Cbrt(double x) => x == 0 ? 0 : Math.CopySign(Exp(Log(Math.Abs(x)) / 3), x);

    /// <summary>By Stirling's series, after stepping up to where it is exact to rounding.</summary>
    public static double LogGamma(double x)
    {
        double product = 1;
        for (; x < 16; x++)
            product *= x;
        double square = 1 / (x * x);
        double series = (1.0 / 12 - square * (1.0 / 360 - square * (1.0 / 1260 - square * (1.0 / 1680 - square / 1188)))) / x;
        return (x - 0.5) * Log(x) - x + HalfLogTwoPi + series - Log(product);
    }

    /// <summary>The probabilities below and above x of a gamma variate of unit scale. The smaller has full relative accuracy.</summary>
    public static (double Below, double Above) GammaTails(double shape, double x)
    {
        if (x <= 0)
            return (0, 1);
        if (double.IsPositiveInfinity(x))
            return (1, 0);
        double front = Exp(shape * Log(x) - x - LogGamma(shape));
        if (x < shape + 1)
        {
            double sum = 0;
            for (double term = 1 / shape, k = shape + 1; term > sum * 1e-17; term *= x / k++)
                sum += term;
            return (front * sum, 1 - front * sum);
        }

        // Legendre's continued fraction, evaluated from a depth at which it has converged.
        double tail = 0;
        for (int k = 12 + (int)(90 / x + 5 * Math.Sqrt(shape)); k > 0; k--)
            tail = k * (shape - k) / (x + 2 * k + 1 - shape + tail);
        double above = front / (x + 1 - shape + tail);
        return (1 - above, above);
    }

    /// <summary>The probability below x of a beta variate.</summary>
    public static double BetaBelow(double a, double b, double x)
    {
        if (x is <= 0 or >= 1)
            return x <= 0 ? 0 : 1;

        // The continued fraction converges quickly only below the mean.
        return x > (a + 1) / (a + b + 2) ? 1 - BetaFraction(b, a, 1 - x) : BetaFraction(a, b, x);
    }

    /// <summary>By Lentz's method.</summary>
    private static double BetaFraction(double a, double b, double x)
    {
        static double NotZero(double value) => Math.Abs(value) < 1e-300 ? 1e-300 : value;
        double fraction = 1,
            above = 1,
            below = 0,
            change = 0;
        for (int n = 1; Math.Abs(change - 1) > 1e-15 && n < 100_000; n++)
        {
            double m = n / 2,
                term = (n % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m)) * x / ((a + n - 1) * (a + n));
            (above, below) = (NotZero(1 + term / above), 1 / NotZero(1 + term * below));
            fraction *= change = above * below;
        }

        return Exp(a * Log(x) + b * Log(1 - x) + LogGamma(a + b) - LogGamma(a) - LogGamma(b)) / (a * fraction);
    }

    public static (double Below, double Above) NormalTails(double z)
    {
        double beyond = GammaTails(0.5, z * z / 2).Above / 2;
        return z < 0 ? (beyond, 1 - beyond) : (1 - beyond, beyond);
    }

    /// <summary>The root of an increasing function, searched outwards from <paramref name="guess"/>.</summary>
    public static double Root(Func<double, double> function, double guess, double step)
    {
        double low = guess,
            high = guess,
            atLow = function(guess),
            atHigh = atLow;
        for (; atLow > 0 && step < 1e6; step *= 2)
            (high, atHigh, low, atLow) = (low, atLow, low - step, function(low - step));
        for (; atHigh < 0 && step < 1e6; step *= 2)
            (low, atLow, high, atHigh) = (high, atHigh, high + step, function(high + step));

        // False position that halves the stale end's weight (the Illinois rule), or bisection where a value is infinite.
        for (int turn = 0, lastSide = 0; turn < 200 && high - low > 1e-13; turn++)
        {
            double x = double.IsFinite(atHigh - atLow) ? low + (high - low) * atLow / (atLow - atHigh) : (low + high) / 2;
            double value = function(x);
            if (Math.Abs(value) < 1e-11)
                return x;
            if (value < 0)
                (low, atLow, atHigh, lastSide) = (x, value, lastSide < 0 ? atHigh / 2 : atHigh, -1);
            else
                (high, atHigh, atLow, lastSide) = (x, value, lastSide > 0 ? atLow / 2 : atLow, 1);
        }
        return (low + high) / 2;
    }
}
