using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;

namespace TimeSegSim.Runs.Plans;

/// <summary>What a long run or a set of replications has shown.</summary>
internal sealed record RunResult(MeasuredRun Values, IAccount Account, IReadOnlyList<string> Warnings)
{
    /// <summary>Runs in which no job finished, and which therefore have no flow time.</summary>
    public long Unfinished { get; init; }

    /// <summary>The stations whose queues grew throughout a long run.</summary>
    public IReadOnlyList<int> Growing { get; init; } = [];

    /// <summary>Percentiles of one replication's result: what a single shift may bring, as against the mean of many.</summary>
    public IReadOnlyList<(Measure Measure, Percentile[] Percentiles)> Spread { get; init; } = [];
}
