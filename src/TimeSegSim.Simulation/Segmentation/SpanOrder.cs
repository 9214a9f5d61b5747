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

    public void Write(RecordWriter writer)
    {
        writer.Begin("span");
        writer.Put("first", First);
        writer.Put("end", End);
        writer.Put("start_is_known", Start is not null);
        if (Start is not null)
            writer.Put("start", Start);
        writer.Put("segments", Segments);
        writer.Put("lead_in", LeadIn);
        writer.Put("starts", (int)Starts);
    }

    public static SpanOrder Read(RecordReader reader)
    {
        reader.Begin("span");
        return new SpanOrder(
            reader.Long("first"),
            reader.Long("end"),
            reader.Flag("start_is_known") ? reader.Longs("start") : null,
            reader.Int("segments"),
            reader.Long("lead_in"),
            (Starts)reader.Int("starts")
        );
    }
}
