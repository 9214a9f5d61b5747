using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Runs.Plans;

/// <summary>What a study asks of a work item. Requests are made again on resuming, so none is ever in a checkpoint.</summary>
internal static class Requests
{
    private const string Record = "request";

    public static byte[] Of(Action<RecordWriter> write) => Packet.Of(Record, write);

    public static RecordReader Open(byte[] request) => request.Open(Record);
}
