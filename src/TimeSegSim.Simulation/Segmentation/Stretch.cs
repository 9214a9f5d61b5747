using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Segmentation;

/// <summary>
/// The path over blocks First to End that follows from the state Start: one lane's segment, or many stitched into a
/// thread's or a rank's span. It is the true path if Start is the true state.
/// </summary>
/// <param name="BoundsMet">Whether Start is where several bounding paths met, and not a guess.</param>
internal sealed record Stretch(long First, long End, long[] Start, long[] Finish, bool BoundsMet)
{
    public void Write(BinaryWriter writer)
    {
        writer.Write(First);
        writer.Write(End);
        writer.WriteArray<long>(Start);
        writer.WriteArray<long>(Finish);
        writer.Write(BoundsMet);
    }

    public static Stretch Read(BinaryReader reader) =>
        new(reader.ReadInt64(), reader.ReadInt64(), reader.ReadArray<long>(), reader.ReadArray<long>(), reader.ReadBoolean());
}
