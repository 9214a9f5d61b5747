using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>
/// The path over blocks First to End that follows from the state Start: one lane's segment, or many stitched into a
/// thread's or a rank's span. It is the true path if Start is the true state.
/// </summary>
/// <param name="BoundsMet">Whether Start is where several bounding paths met, and not a guess.</param>
internal sealed record Stretch(long First, long End, long[] Start, long[] Finish, bool BoundsMet)
{
    public void Write(RecordWriter writer)
    {
        writer.Begin("stretch");
        writer.Put("first", First);
        writer.Put("end", End);
        writer.Put("start", Start);
        writer.Put("finish", Finish);
        writer.Put("bounds_met", BoundsMet);
    }

    public static Stretch Read(RecordReader reader)
    {
        reader.Begin("stretch");
        return new(reader.Long("first"), reader.Long("end"), reader.Longs("start"), reader.Longs("finish"), reader.Flag("bounds_met"));
    }
}
