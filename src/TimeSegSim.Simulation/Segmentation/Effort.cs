using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>Blocks crossed by one path, and the thread time that they took.</summary>
internal readonly record struct Cost(long Blocks, double Seconds)
{
    public static Cost operator +(Cost a, Cost b) => new(a.Blocks + b.Blocks, a.Seconds + b.Seconds);

    public static Cost operator -(Cost a, Cost b) => new(a.Blocks - b.Blocks, a.Seconds - b.Seconds);

    public static Cost Read(RecordReader reader) => new(reader.Long("blocks"), reader.Double("seconds"));

    public void Write(RecordWriter writer)
    {
        writer.Put("blocks", Blocks);
        writer.Put("seconds", Seconds);
    }
}

/// <summary>What a segmented run did, and what of it was wasted.</summary>
internal record struct Effort(long Segments, long Uncoupled, long FalseCouplings, Cost Useful, Cost LeadIn, Cost Rerun)
{
    public static Effort operator +(Effort a, Effort b) =>
        new(
            a.Segments + b.Segments,
            a.Uncoupled + b.Uncoupled,
            a.FalseCouplings + b.FalseCouplings,
            a.Useful + b.Useful,
            a.LeadIn + b.LeadIn,
            a.Rerun + b.Rerun
        );

    public static Effort Read(RecordReader reader)
    {
        reader.Begin("effort");
        var (segments, uncoupled, falseCouplings) = (reader.Long("segments"), reader.Long("uncoupled"), reader.Long("false_couplings"));
        return new Effort(segments, uncoupled, falseCouplings, Cost.Read(reader), Cost.Read(reader), Cost.Read(reader));
    }

    public readonly void Write(RecordWriter writer)
    {
        writer.Begin("effort");
        writer.Put("segments", Segments);
        writer.Put("uncoupled", Uncoupled);
        writer.Put("false_couplings", FalseCouplings);
        Useful.Write(writer);
        LeadIn.Write(writer);
        Rerun.Write(writer);
    }
}
