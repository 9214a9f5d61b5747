using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Runs.Designs;

/// <summary>
/// <see cref="Observations"/> that are added to after a look at them. Each stage is remembered, so a study resumes by running again from
/// its start.
/// </summary>
/// <param name="describe">Writes into a request what another rank needs in order to build the design of a number.</param>
internal sealed class Stages(Session session, IReadOnlyList<Alternative> designs, Action<int, RecordWriter> describe)
{
    private const string Stage = "observed";

    private readonly List<(long First, byte[] Packet)> stages = [];

    private long done;

    /// <summary>Runs the replications up to a count, and returns all so far.</summary>
    /// <param name="from">With <paramref name="to"/>, its part of the study's progress.</param>
    public Observed[] UpTo(long count, string name, double from, double to)
    {
        byte[] Collect(Session part)
        {
            var added = Observations.Collect(part, designs, describe, Observations.BatchesFor(designs, done, count));
            return Packet.Of(Stage, writer => Array.ForEach(added, one => one.Write(writer)));
        }

        stages.Add((done, session.Remember(name, Collect, from, to)));
        var observed = Observations.Empty(designs, done = count);
        foreach (var (first, packet) in stages)
        {
            var reader = packet.Open(Stage);
            Array.ForEach(observed, one => one.Restore(reader, first));
        }

        return observed;
    }
}
