using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Engines.EventList;

internal sealed class EventListReplicator(EventSimulation simulation, Window window) : IReplicator
{
    private const int StepRuns = 512;
    private Int128[] totals = new Int128[simulation.Columns];
    private bool warming;

    public int GroupSize => 1;

    public Int128[] Totals(int member) => totals;

    public void Begin(uint first, int count)
    {
        simulation.Reset(first);
        Array.Clear(totals);
        warming = window.Warmup > 0;
    }

    public bool Advance()
    {
        for (int run = 0; run < StepRuns; run++)
        {
            var (time, departures) = simulation.Goal(window.InJobs, warming ? window.Warmup : window.End);
            if (!simulation.Run(time, departures, totals))
                continue;
            if (!warming)
                return true;
            warming = false;
            Array.Clear(totals);
        }
        return false;
    }

    public void Write(RecordWriter writer)
    {
        writer.Begin("event_list_replication");
        writer.Put("warming", warming);
        writer.Put("totals", totals);
        simulation.Write(writer);
    }

    public void Restore(RecordReader reader)
    {
        reader.Begin("event_list_replication");
        (warming, totals) = (reader.Flag("warming"), reader.Sums("totals"));
        simulation.Restore(reader);
    }

    public void Dispose() { }
}
