using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.RareEvents;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Studies.Kinds.Scheduling;

/// <summary>What many drawn schedules show: the mean makespan, the throughput, and its derivative in each station's speed.</summary>
internal sealed class DrawnSchedules(Plant plant, int jobs)
{
    public const string Record = "moments";

    private const int MakespanAt = 0,
        ThroughputAt = 1,
        FirstStationAt = 2;

    /// <summary>A station's ratio is its time on the critical path over the makespan. In the first edition it is the derivative.</summary>
    private readonly RatioMoments[] moments = new RatioMoments[FirstStationAt + plant.Length];

    public long Count => moments[MakespanAt].Count;

    public void Add(Schedule schedule, double ticksPerUnit)
    {
        double makespan = schedule.Makespan / ticksPerUnit;
        Ratio[] ratios =
        [
            new(makespan, 1),
            new(jobs, makespan),
            .. schedule.CriticalTimes().Select(ticks => new Ratio(ticks / ticksPerUnit, makespan)),
        ];
        for (int i = 0; i < ratios.Length; i++)
        {
            double factor = i < FirstStationAt ? 1 : jobs / makespan;
            moments[i].Add(RatioMoments.Of([plant.Edition == Edition.First ? new Ratio(ratios[i].Value * factor, 1) : ratios[i]]));
        }
    }

    public void Add(RecordReader reader) => reader.Each(Record, i => moments[i].Add(RatioMoments.Read(reader)));

    public void Write(RecordWriter writer) => writer.List(Record, moments, one => one.Write(writer));

    public DrawnEstimates Estimates(double confidence)
    {
        var (makespan, throughput) = (moments[MakespanAt].Pooled.Interval(confidence), moments[ThroughputAt].Pooled.Interval(confidence));
        var hazards = makespan.Mean > 0 ? new PlantOdds(plant).Hazards(throughput.Mean).ToList() : [];
        var tail = new Tail(hazards, Count * makespan.Mean, double.MaxValue);
        double missed = tail.Stall / Count;
        List<string> warnings = plant.Edition == Edition.First && Count > 1 ? [ReplicationTally.EarlierEdition] : [];
        if (BlindSpots.IsTelling(missed, makespan) && tail.Rarity is { } rarity)
            warnings.Add($"{rarity} Use run.replications = {Figures.RoundUp(Count * rarity.Longer)} or more.");
        return new DrawnEstimates(
            makespan.Widened(0, missed),
            throughput.Widened(throughput.Mean * missed / (makespan.Mean + missed), 0),
            [.. moments.Skip(FirstStationAt).Select(station => Derivative(station, confidence))],
            warnings
        );
    }

    /// <summary>
    /// Throughput is jobs over the mean makespan M, so its derivative is jobs times the mean critical time over M squared.
    /// The interval is the delta method's.
    /// </summary>
    private Estimate Derivative(RatioMoments station, double confidence)
    {
        var share = station.Pooled;
        if (plant.Edition == Edition.First || share.Count == 0)
            return share.Interval(confidence);
        double squares = station.SquaresAbout(2 * share.Mean) / station.Bottom / station.Bottom;
        return (share with { Squares = squares }).Interval(confidence).Times(jobs / station.Bottom);
    }
}

internal sealed record DrawnEstimates(Estimate Makespan, Estimate Throughput, Estimate[] Derivatives, List<string> Warnings);
