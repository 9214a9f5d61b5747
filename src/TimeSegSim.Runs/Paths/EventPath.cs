using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Sums;

namespace TimeSegSim.Runs.Paths;

/// <summary>A long run on the event list. It is sequential and can stop at any instant; a block is so many departures.</summary>
internal sealed class EventPath : ILongPath
{
    private const int StepsInPulse = 256;
    private readonly EventSimulation simulation;
    private readonly bool inJobs;
    private readonly int blockJobs;

    public EventPath(EventSimulation simulation, bool inJobs, int blockJobs, uint run)
    {
        (this.simulation, this.inJobs, this.blockJobs, Ledger) = (simulation, inJobs, blockJobs, new Ledger(simulation.Columns));
        simulation.Reset(run);
    }

    public Ledger Ledger { get; private set; }

    /// <summary>The jobs that left before the sums began.</summary>
    public long FirstDeparture { get; private set; }

    /// <summary>That of a path that was written.</summary>
    public static Ledger LedgerIn(RecordReader reader) => ReadSums(reader).Ledger;

    public void Advance(double length, Session session, Action<double> reached)
    {
        var (time, departures) = simulation.Goal(inJobs, length);
        for (int step = 1; simulation.Departures < departures; step++)
        {
            long block = (simulation.Departures - FirstDeparture) / blockJobs,
                blockEnd = FirstDeparture + (block + 1) * blockJobs;
            Ledger.Coarsen(Ledger.ShiftFor(block + 1));
            if (simulation.Run(time, Math.Min(departures, blockEnd), Ledger.BinOf(block)) && simulation.Departures < blockEnd)
                return;
            if (step % StepsInPulse > 0)
                continue;
            reached(inJobs ? simulation.Departures : (double)simulation.Clock / simulation.Ticks.PerUnit);
            session.Pulse();
        }
    }

    public Int128[] Rest(double length) => new Int128[Ledger.Columns];

    public void ForgetSums() => (Ledger, FirstDeparture) = (new Ledger(Ledger.Columns), simulation.Departures);

    public Int128[] Overhang(int bin, Session session) => new Int128[Ledger.Columns];

    public void Write(RecordWriter writer)
    {
        writer.Begin("event_path");
        writer.Put("first_departure", FirstDeparture);
        Ledger.Write(writer);
        simulation.Write(writer);
    }

    public void Restore(RecordReader reader)
    {
        (FirstDeparture, Ledger) = ReadSums(reader);
        simulation.Restore(reader);
    }

    private static (long FirstDeparture, Ledger Ledger) ReadSums(RecordReader reader)
    {
        reader.Begin("event_path");
        return (reader.Long("first_departure"), Ledger.Read(reader));
    }
}
