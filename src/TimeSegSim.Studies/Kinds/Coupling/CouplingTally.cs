using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Studies.Kinds.Coupling;

/// <summary>
/// What a run of coupling replications has shown. A capped time counts as the cap in the moments, and as infinite among the times.
/// </summary>
internal sealed class CouplingTally
{
    /// <summary>Quantiles come from the first so many replications.</summary>
    public const int MostKept = 1_000_000;

    public Moments All,
        FirstPair;
    public long Capped,
        FirstPairCapped,
        Audited,
        Crossed,
        MiddleLate,
        ExtremeLate,
        Events;

    public List<double> Times { get; } = [];

    public long Replications => All.Count;

    public void Add(Meeting meeting, (double FirstPair, double All) times, double cap, bool isAudited, bool keepTime)
    {
        All.Add(Math.Min(times.All, cap));
        FirstPair.Add(Math.Min(times.FirstPair, cap));
        Events += meeting.Events;
        if (keepTime)
            Times.Add(times.All > cap ? double.PositiveInfinity : times.All);
        if (times.FirstPair > cap)
            FirstPairCapped++;
        if (times.All > cap)
        {
            Capped++;
        }
        else if (isAudited)
        {
            (Audited, Crossed, MiddleLate, ExtremeLate) = (
                Audited + 1,
                Crossed + (meeting.Crossed ? 1 : 0),
                MiddleLate + (meeting.MiddleLate ? 1 : 0),
                ExtremeLate + (meeting.ExtremeLate ? 1 : 0)
            );
        }
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray<Moments>([All, FirstPair]);
        writer.WriteArray<long>([Capped, FirstPairCapped, Audited, Crossed, MiddleLate, ExtremeLate, Events]);
        writer.WriteArray<double>([.. Times]);
    }

    /// <summary>Adds a tally that was written. Added to an empty one, it restores it exactly.</summary>
    public void Add(BinaryReader reader)
    {
        var (moments, counts) = (reader.ReadArray<Moments>(), reader.ReadArray<long>());
        All.Add(moments[0]);
        FirstPair.Add(moments[1]);
        (Capped, FirstPairCapped, Audited, Crossed) = (
            Capped + counts[0],
            FirstPairCapped + counts[1],
            Audited + counts[2],
            Crossed + counts[3]
        );
        (MiddleLate, ExtremeLate, Events) = (MiddleLate + counts[4], ExtremeLate + counts[5], Events + counts[6]);
        Times.AddRange(reader.ReadArray<double>());
    }
}
