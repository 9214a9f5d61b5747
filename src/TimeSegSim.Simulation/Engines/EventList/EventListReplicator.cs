using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Engines.EventList;

internal sealed class EventListReplicator(IEventSimulation simulation, Window window, TickScale ticks) : IReplicator
{
    private const int StepRuns = 512;
    private Int128[] totals = new Int128[simulation.Columns];
    private bool warming;

    public int GroupSize => 1;

    /// <summary>Runs a step towards a length in the window's unit.</summary>
    public static bool RunTowards(IEventSimulation simulation, bool inJobs, double length, TickScale ticks, Int128[] sums) =>
        inJobs ? simulation.Run(Int128.MaxValue, (long)length, sums) : simulation.Run((Int128)ticks.Round(length), long.MaxValue, sums);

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
            if (!RunTowards(simulation, window.InJobs, warming ? window.Warmup : window.End, ticks, totals))
                continue;
            if (!warming)
                return true;
            warming = false;
            Array.Clear(totals);
        }
        return false;
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(warming);
        writer.WriteArray<Int128>(totals);
        simulation.Write(writer);
    }

    public void Restore(BinaryReader reader)
    {
        (warming, totals) = (reader.ReadBoolean(), reader.ReadArray<Int128>());
        simulation.Restore(reader);
    }

    public void Dispose() { }
}
