using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.RareEvents;
using TimeSegSim.Analysis.Wording;

namespace TimeSegSim.Runs.Scenarios;

/// <summary>A run's estimates, with what it may have missed allowed for, and what the user should be told of that.</summary>
internal sealed class Appraisal
{
    /// <summary>
    /// A share of jobs is too seldom seen if its half-width is more than so much of it, from enough batches to tell. The advice aims
    /// for half of that.
    /// </summary>
    private const double MostRough = 0.5,
        FewestSamples = 5;

    private readonly IScenario scenario;
    private readonly MeasuredRun plain;
    private readonly IAccount account;
    private readonly IOdds odds;

    /// <param name="ratios">The intervals from the run's own spread.</param>
    /// <param name="percentile">From the percentile's number, and the share of jobs that missed events would delay.</param>
    public Appraisal(IScenario scenario, IEnumerable<Estimate> ratios, Func<int, double, Estimate> percentile, IAccount account)
    {
        var measures = scenario.MeasureList;
        (this.scenario, this.account, odds, plain) = (scenario, account, scenario.Odds, new MeasuredRun(measures, [.. ratios]));
        double time = InTime(account.Length - account.Warmup),
            longestEvent = account is BatchAccount || scenario.Plan.InJobs ? double.MaxValue : account.Length;
        var exposure = new Exposure(
            time * account.Runs,
            time,
            longestEvent,
            account.Confidence ?? double.NaN
        )
        {
            IsSteady = account is BatchAccount,
        };
        Spots = new BlindSpots(odds, plain, exposure);
        Values = measures.Bounded(Spots.Widened().Concat(measures.Percents.Select((_, i) => percentile(i, Spots.Delayed))));
    }

    public BlindSpots Spots { get; }

    public MeasuredRun Values { get; }

    /// <summary>Of the measure that a precision applies to.</summary>
    public Rarity? Rarity => Spots.RarityFor([(scenario.Target, 0)]);

    /// <summary>Those of a run whose every measure is reported.</summary>
    public IEnumerable<string> Warnings()
    {
        static bool IsHeadline(Measure measure) => (measure.Scope & (Scope.Line | Scope.Shop)) != 0 || measure == Measures.Discarded;
        return Warnings(Enumerable.Range(0, plain.List.Count).Where(i => IsHeadline(plain.List[i].Measure)), null);
    }

    /// <param name="measures">The numbers of those that matter.</param>
    /// <param name="advice">How to run so many times as much; null for the run's own keys.</param>
    public IEnumerable<string> Warnings(IEnumerable<int> measures, Func<double, string>? advice)
    {
        advice ??= Advice;
        if (account is ReplicationAccount && odds.GrowingQueue(Values, InTime(account.Length + account.Warmup) / 2) is { } queue)
        {
            yield return $"In each replication {queue} keeps growing. There is no steady state, "
                + "so these figures hold for this length of run alone.";
        }

        List<int> wanted = [.. measures];
        if (Spots.RarityFor(wanted.Select(i => plain.List[i])) is { } rarity)
            yield return $"{rarity} {advice(rarity.Longer)}";
        foreach (int i in wanted.Where(_ => account.Samples > 1))
        {
            if ((i < plain.List.Ratios ? SeldomSeen(i, advice) : OutOfSight(i, advice)) is { } warning)
                yield return warning;
        }
    }

    private double InTime(double length) => scenario.Plan.InJobs ? length / plain[Measures.Throughput].Mean : length;

    private string? SeldomSeen(int number, Func<double, string> advice)
    {
        var (measure, value) = (plain.List[number].Measure, plain.Estimates[number]);
        double rough = value.HalfWidth / value.Mean;
        return measure.Unit == Unit.Share && rough > MostRough && account.Samples >= FewestSamples
            ? $"The {Measures.Words(plain.List.Keys().ElementAt(number) ?? "")} rests on a few rare episodes, so its interval is rough. "
                + advice(Math.Pow(2 * rough / MostRough, 2))
            : null;
    }

    private string? OutOfSight(int number, Func<double, string> advice)
    {
        const double EnoughBeyond = 1000;
        var (value, percent) = (Values.Estimates[number], plain.List.Percents[number - plain.List.Ratios]);
        if (value.HasInterval || !plain[Measures.FlowTime].HasInterval)
            return null;
        double jobs =
            InTime(account.Length - account.Warmup) * plain[Measures.Throughput].Mean * account.Runs;
        return double.IsNaN(value.Mean)
            ? $"Percentile {percent} of the flow time is too long to be counted beside the service times, so it is left out."
            : $"Too few jobs lie beyond percentile {percent} of the flow time to give it an interval. "
                + advice(Math.Max(4, EnoughBeyond / (jobs * (1 - percent / 100))));
    }

    private string Advice(double longer) =>
        account is BatchAccount
            ? $"Use run.{(scenario.Plan.InJobs ? "jobs" : "horizon")} = {Figures.RoundUp(account.Length * account.Runs * longer)} or more."
            : $"Use run.replications = {Figures.RoundUp(Math.Ceiling(account.Samples * longer))} or more.";
}
