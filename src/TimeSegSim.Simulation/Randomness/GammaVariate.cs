namespace TimeSegSim.Simulation.Randomness;

internal static class GammaVariate
{
    /// <summary>The sum of <paramref name="count"/> unit exponentials, by Marsaglia and Tsang's rejection.</summary>
    public static double SumOfExponentials(long count, ref Xoshiro random)
    {
        if (count == 0)
            return 0;
        double centre = count - 1.0 / 3,
            spread = 1 / Math.Sqrt(9 * centre);
        while (true)
        {
            double x = 2 * random.Uniform() - 1,
                y = 2 * random.Uniform() - 1,
                radius = x * x + y * y;
            if (radius >= 1)
                continue;
            double z = x * Math.Sqrt(-2 * PortableMath.Log(radius) / radius),
                root = 1 + spread * z,
                cube = root * root * root;
            if (cube <= 0)
                continue;
            double u = random.Uniform();
            if (u < 1 - 0.0331 * z * z * z * z || PortableMath.Log(u) < z * z / 2 + centre * (1 - cube + PortableMath.Log(cube)))
                return centre * cube;
        }
    }
}
