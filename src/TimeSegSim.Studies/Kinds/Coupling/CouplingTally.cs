using System.Runtime.InteropServices;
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

    public void Write(RecordWriter writer)
    {
        writer.List("moments", [All, FirstPair], moments => moments.Write(writer));
        writer.Put("capped", Capped);
        writer.Put("first_pair_capped", FirstPairCapped);
        writer.Put("audited", Audited);
        writer.Put("crossed", Crossed);
        writer.Put("middle_late", MiddleLate);
        writer.Put("extreme_late", ExtremeLate);
        writer.Put("events", Events);
        writer.Put("times", CollectionsMarshal.AsSpan(Times));
    }

    /// <summary>Adds a tally that was written. Added to an empty one, it restores it exactly.</summary>
    public void Add(RecordReader reader)
    {
        var moments = reader.List("moments", Moments.Read);
        All.Add(moments[0]);
        FirstPair.Add(moments[1]);

        // The counts were an array, with its length in front.
        reader.InFormat1(size: sizeof(int));
        Capped += reader.Long("capped");
        FirstPairCapped += reader.Long("first_pair_capped");
        Audited += reader.Long("audited");
        Crossed += reader.Long("crossed");
        MiddleLate += reader.Long("middle_late");
        ExtremeLate += reader.Long("extreme_late");
        Events += reader.Long("events");
        Times.AddRange(reader.Doubles("times"));
    }
}
