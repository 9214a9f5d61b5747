using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>An order to simulate blocks First to End in so many segments. Start is null where the true state is not known.</summary>
internal sealed record SpanOrder(long First, long End, long[]? Start, int Segments, long LeadIn, Starts Starts)
{
    /// <summary>Cuts the span into consecutive parts, which share its segments in proportion to the weights.</summary>
    public List<SpanOrder> Split(IReadOnlyList<int> weights)
    {
        List<SpanOrder> parts = [];
        long total = weights.Sum(),
            sofar = 0;
        int from = 0;
        foreach (int weight in weights)
        {
            int to = (int)(((sofar += weight) * Segments + total - 1) / total);
            if (to > from)
                parts.Add(this with { First = Edge(from), End = Edge(to), Start = from == 0 ? Start : null, Segments = to - from });
            from = to;
        }
        return parts;
    }

    public long Edge(int segment) => First + (long)((Int128)(End - First) * segment / Segments);

    public void Write(BinaryWriter writer)
    {
        writer.WriteStruct((First, End, Segments, LeadIn, Starts, Start is null));
        writer.WriteArray<long>(Start);
    }

    public static SpanOrder Read(BinaryReader reader)
    {
        var (first, end, segments, leadIn, starts, unknown) = reader.ReadStruct<(long, long, int, long, Starts, bool)>();
        long[] start = reader.ReadArray<long>();
        return new SpanOrder(first, end, unknown ? null : start, segments, leadIn, starts);
    }
}
