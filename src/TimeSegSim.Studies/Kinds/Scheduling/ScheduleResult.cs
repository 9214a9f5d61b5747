using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Scheduling;

/// <param name="ThroughputDerivative">Only where the times are drawn.</param>
internal sealed record CriticalStation(
    string Name,
    double CriticalTime,
    double CriticalShare,
    double MakespanSensitivity,
    Estimate? ThroughputDerivative
);

internal sealed record CriticalTask(int Job, string Station, double Start, double Finish);

/// <summary>The makespans of the same times under other rules.</summary>
internal sealed record Orderings(double Communication, double Manufacturing, double CommunicationOneMorePlace, bool HoldsForEveryJob);

/// <summary>The first jobs' tasks, column by column.</summary>
/// <param name="Arcs">Of a small case's dual network: each has its two nodes, its flow, and its flow on the critical path.</param>
internal sealed record Gantt(
    int[] Station,
    double[] Start,
    double[] Finish,
    double[] Departure,
    double[] Ready,
    int[] Critical,
    string[]? Arcs
);

/// <param name="ReversedMakespan">Only of a row, like the reversibility condition and the orderings.</param>
/// <param name="Replications">Like the two after it, only where the times are drawn.</param>
internal sealed record ScheduleResult(
    double Makespan,
    double? ReversedMakespan,
    double SumOfFinishTimes,
    string Objective,
    int Jobs,
    string Bottleneck,
    IReadOnlyList<CriticalStation> Stations,
    bool? MeetsReversibilityCondition,
    bool HasArrivals,
    Orderings? Orderings,
    int CriticalTasks,
    IReadOnlyList<CriticalTask> CriticalPath,
    long? Replications,
    Estimate? MeanMakespan,
    Estimate? Throughput,
    Gantt? Details
) : PointResult
{
    /// <summary>Only of a layout.</summary>
    public double? CriticalTransport { get; init; }

    public Estimate? ThroughputPerHour { get; set; }

    public override void AddHourly(TimeUnit unit) => ThroughputPerHour = Throughput?.Times(unit.PerHour);

    public override void Show(Page page) => SchedulePage.Show(this, page);

    public override IEnumerable<Headline> Headlines()
    {
        yield return new Headline("makespan", Makespan) { Unit = Unit.Time };
        if (ReversedMakespan is { } reversed)
            yield return new Headline("reversed makespan", reversed) { Unit = Unit.Time };
        if (Throughput is { } throughput)
            yield return new Headline("throughput", throughput) { Unit = Unit.Rate };
    }
}
