namespace TimeSegSim.Tests.Support;

internal enum Fate
{
    Ran,
    Refused,

    /// <summary>It was valid, but too large to run.</summary>
    Skipped,
}

/// <summary>Runs fuzz cases and counts their fates, since a fuzzer whose cases are all refused tests only the first line.</summary>
internal static class FuzzTally
{
    private const double LeastRan = 0.08,
        LeastRefused = 0.2,
        MostSkipped = 0.1;

    public static void Of(int cases, Func<Random, Fate> attempt)
    {
        int[] counts = new int[Enum.GetValues<Fate>().Length];
        Truth.ForSeeds(cases, random => counts[(int)attempt(random)]++);
        var (ran, refused, skipped) = (counts[(int)Fate.Ran], counts[(int)Fate.Refused], counts[(int)Fate.Skipped]);
        string tally = $"Of {cases} cases, {ran} ran, {refused} were refused and {skipped} were skipped.";
        TestContext.Out.WriteLine(tally);
        Assert.That(ran, Is.AtLeast(LeastRan * cases), tally);
        Assert.That(refused, Is.AtLeast(LeastRefused * cases), tally);
        Assert.That(skipped, Is.AtMost(MostSkipped * cases), tally);
    }
}
