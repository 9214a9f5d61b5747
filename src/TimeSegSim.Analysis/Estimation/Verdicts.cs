namespace TimeSegSim.Analysis.Estimation;

/// <summary>What a difference's interval says, as results word it.</summary>
internal static class Verdicts
{
    public const string Better = "better",
        Worse = "worse",
        Same = "the same",
        Undecided = "not yet distinguishable";

    public static string Of(Estimate difference, bool higherIsBetter) =>
        difference is { Mean: 0, HalfWidth: 0 } ? Same
        : !difference.HasInterval || difference.Holds(0) ? Undecided
        : difference.Mean > 0 == higherIsBetter ? Better
        : Worse;
}
