using TimeSegSim.Analysis.Measuring;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>What a model itself says about things that a run may not have seen.</summary>
internal interface IOdds
{
    bool IsDeterministic { get; }

    /// <summary>Whether all that arrives leaves in the end, so that a stop does not cost throughput.</summary>
    bool PassesAll { get; }

    /// <summary>Whether one station's stop changes how the others spend their time.</summary>
    bool StopsSpread { get; }

    /// <summary>Whether the model leaves a measure one value, which for a share is 0.</summary>
    bool Fixes(Measure measure, int item);

    /// <summary>The most jobs that a station can hold.</summary>
    double Places(int station);

    IEnumerable<Hazard> Hazards(double throughput);

    /// <summary>
    /// The share by which a run had more or less working time than the long run has, by ending in the middle of a timetable.
    /// </summary>
    double Tilt(MeasuredRun run) => 0;

    /// <summary>What has a queue that grows throughout a replication, such as "the queue before the mill"; null if nothing has.</summary>
    /// <param name="middle">The time from the start to the middle of the measured window.</param>
    string? GrowingQueue(MeasuredRun run, double middle);
}
