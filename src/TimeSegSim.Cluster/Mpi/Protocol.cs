using TimeSegSim.Cluster.Workers;

namespace TimeSegSim.Cluster.Mpi;

/// <summary>The messages between the coordinator and the other ranks.</summary>
internal static class Protocol
{
    public const int Hello = 1,
        Job = 2,
        Order = 3,
        Reply = 4,
        Goodbye = 5,
        Heartbeat = 6,
        Piece = 7;

    public static void Write(this BinaryWriter writer, Cores cores)
    {
        writer.Write(cores.Host);
        writer.Write(cores.Set);
        writer.Write(cores.Count);
        writer.Write(cores.Allotted ?? 0);
        writer.Write(cores.VectorBits);
    }

    public static Cores ReadCores(this BinaryReader reader) =>
        new(reader.ReadString(), reader.ReadString(), reader.ReadInt32(), reader.ReadInt32() is > 0 and var cpus ? cpus : null)
        {
            VectorBits = reader.ReadInt32(),
        };

    public static void Write(this BinaryWriter writer, Order order)
    {
        writer.Write(order.Id);
        writer.WriteBytes(order.Request);
        writer.WriteBytes(order.Snapshot);
        writer.Write(order.WholeRank);
        writer.Write(order.SecondsLeft);
    }

    public static Order ReadOrder(this BinaryReader reader) =>
        new(reader.ReadInt64(), reader.ReadBytes(), reader.ReadBytes(), reader.ReadBoolean(), reader.ReadDouble());

    public static void Write(this BinaryWriter writer, Reply reply)
    {
        writer.Write(reply.Id);
        writer.Write((byte)reply.Outcome);
        writer.WriteBytes(reply.Payload);
        writer.Write(reply.Parallelism);
        writer.Write(reply.StopAsked);
        writer.Write(reply.Seconds);
    }

    public static Reply ReadReply(this BinaryReader reader, int rank) =>
        new(
            reader.ReadInt64(),
            rank,
            (Outcome)reader.ReadByte(),
            reader.ReadBytes(),
            reader.ReadInt64(),
            reader.ReadBoolean(),
            reader.ReadDouble()
        );
}
