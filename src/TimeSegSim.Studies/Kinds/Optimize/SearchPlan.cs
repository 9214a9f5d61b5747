using TimeSegSim.Analysis.Search;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <param name="Range">The ruler's ends as losses, or null to set them from the observations.</param>
/// <param name="StartsAtRandom">As in the paper. Otherwise chains start from the leaders so far.</param>
internal sealed record SearchPlan(
    Method Method,
    bool Adjacent,
    (double Low, double High)? Range,
    int Tests,
    int Chains,
    bool StartsAtRandom
)
{
    public static readonly string[] MethodNames = ["best-average", "visits", "embedded-chain", "original", "random"];

    /// <summary>
    /// Where nothing is fixed by the job, the best-average search goes in waves, each with a ruler drawn closer about the
    /// leader. The other methods count visits, which mean something only under one ruler.
    /// </summary>
    public int Waves => Method == Method.BestAverage && Range is null && !StartsAtRandom ? 6 : 1;

    public bool NeedsPilot => Method != Method.Random && (Range is null || !StartsAtRandom);

    public static SearchPlan Read(Fields table, bool maximises)
    {
        var method = (Method)table.Choice("method", MethodNames);
        bool adjacent = table.Choice("neighbourhood", "adjacent", "all") == 0;
        double[]? ends = table.Numbers("ruler", Allowed.Any with { TakesAnyUnit = true }, 2);
        if (ends is not null && !(ends is [var low, var high] && low < high))
            table.Error("ruler", "must be the two ends of a range that covers the objective's observations, such as [0.5, 2.5].");
        var range = ends is [var a, var b]
            ? maximises
                ? (-b, -a)
                : (a, b)
            : ((double, double)?)null;
        return new SearchPlan(
            method,
            adjacent,
            range,
            table.Count("tests", 1, 100, method == Method.Original ? 1 : 2),
            table.Count("chains", 1, 100_000, 8),
            table.Choice("start", "leaders", "random") == 1
        );
    }
}
