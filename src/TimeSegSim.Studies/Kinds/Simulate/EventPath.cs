using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Studies.Kinds.Simulate;

/// <summary>A long run on the event list. It is sequential and can stop at any instant; a block is so many departures.</summary>
internal sealed class EventPath : ILongPath
{
    private const int StepsInPulse = 256;
    private readonly IEventSimulation simulation;
    private readonly bool inJobs;
    private readonly int blockJobs;
    private readonly TickScale ticks;
    private long firstDeparture;

    public EventPath(IEventSimulation simulation, bool inJobs, int blockJobs, TickScale ticks)
    {
        (this.simulation, this.inJobs, this.blockJobs, this.ticks, Ledger) = (
            simulation,
            inJobs,
            blockJobs,
            ticks,
            new Ledger(simulation.Columns)
        );
        simulation.Reset(0);
    }

    public Ledger Ledger { get; private set; }

    public void Advance(double length, Session session, Action<double> reached)
    {
        var (time, departures) = inJobs ? (Int128.MaxValue, (long)length) : ((Int128)ticks.Round(length), long.MaxValue);
        for (int step = 1; simulation.Departures < departures; step++)
        {
            long block = (simulation.Departures - firstDeparture) / blockJobs,
                blockEnd = firstDeparture + (block + 1) * blockJobs;
            Ledger.Coarsen(Ledger.ShiftFor(block + 1));
            if (
                Replications.Guard(() => simulation.Run(time, Math.Min(departures, blockEnd), Ledger.BinOf(block)))
                && simulation.Departures < blockEnd
            )
            {
                return;
            }

            if (step % StepsInPulse > 0)
                continue;
            reached(inJobs ? simulation.Departures : (double)simulation.Clock / ticks.PerUnit);
            session.Pulse();
        }
    }

    public Int128[] Rest(double length) => new Int128[Ledger.Columns];

    public void ForgetSums() => (Ledger, firstDeparture) = (new Ledger(Ledger.Columns), simulation.Departures);

    public Int128[] Overhang(int bin, Session session) => new Int128[Ledger.Columns];

    public void Write(BinaryWriter writer)
    {
        writer.Write(firstDeparture);
        Ledger.Write(writer);
        simulation.Write(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (firstDeparture, Ledger) = (reader.ReadInt64(), Ledger.Read(reader));
        simulation.Restore(reader);
    }
}
