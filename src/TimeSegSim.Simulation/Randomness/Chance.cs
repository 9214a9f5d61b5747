namespace TimeSegSim.Simulation.Randomness;

/// <summary>A probability, as the 32-bit words that hit it. A larger one is hit by the same words and more.</summary>
internal readonly struct Chance(double probability)
{
    /// <summary>The words below this hit.</summary>
    public readonly long Words = (long)Math.Round(probability * (1L << 32));

    /// <summary>For outcomes with these weights: the chance of each one or an earlier one.</summary>
    public static Chance[] Running(IReadOnlyList<double> weights)
    {
        double all = weights.Sum(),
            sum = 0;
        return [.. weights.Select(weight => new Chance((sum += weight) / all))];
    }

    /// <summary>The outcome that a word picks among <see cref="Running"/> chances.</summary>
    public static int Pick(Chance[] running, long word)
    {
        int outcome = 0;
        while (word >= running[outcome].Words)
            outcome++;
        return outcome;
    }
}
