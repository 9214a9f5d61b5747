using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

internal sealed class RecursionReplicator(JobModel model, Window window, VectorWidth width) : IReplicator
{
    /// <summary>The lanes of the widest vector.</summary>
    public const int Group = 16;

    /// <summary>In each lane, which takes some hundredths of a second.</summary>
    private const long StepCompletions = 4_000_000;

    private readonly IWindowKernel kernel = width.Create(model);
    private readonly long stepBlocks = StepBlocks(model);
    private Cursor[] cursors = [];

    public int GroupSize => Group;

    /// <summary>How far one call advances.</summary>
    public static long StepBlocks(JobModel model) => 1 + StepCompletions / (long)model.BlockWork;

    /// <summary>Moves the cursors that are not done, and says whether all now are.</summary>
    public static bool Advance(IWindowKernel kernel, Cursor[] cursors, Window window, long blocks)
    {
        var open = Array.FindAll(cursors, cursor => !cursor.Done);
        for (int first = 0, end = 1; first < open.Length; first = end++)
        {
            // A checkpoint from narrower vectors may have left its scouts at different stages.
            while (end < open.Length && end - first < kernel.Lanes && open[end].Stage == open[first].Stage)
                end++;
            kernel.Measure(open.AsSpan(first..end), window, blocks);
        }

        return Array.TrueForAll(open, cursor => cursor.Done);
    }

    public Int128[] Totals(int member) => cursors[member].Totals;

    public void Begin(uint first, int count)
    {
        // With a histogram, new totals would cost more than a short replication does.
        var spent = cursors;
        cursors = new Cursor[count];
        for (int i = 0; i < count; i++)
        {
            if (i < spent.Length)
                Array.Clear(spent[i].Totals);
            var totals = i < spent.Length ? spent[i].Totals : new Int128[model.Columns];
            cursors[i] = model.NewCursor(model.Empty, new BlockKey(first + (uint)i, 0), window.InJobs, totals);
            if (window.InJobs)
                continue;
            if (window.Warmup > 0)
                cursors[i].From = model.Samplers.Ticks.Round(window.Warmup);
            cursors[i].To = model.Samplers.Ticks.Round(window.End);
        }
    }

    public bool Advance() => Advance(kernel, cursors, window, stepBlocks);

    public void Write(RecordWriter writer) => Array.ForEach(cursors, cursor => cursor.Write(writer));

    public void Restore(RecordReader reader) => Array.ForEach(cursors, cursor => cursor.Restore(reader));

    public void Dispose() => kernel.Dispose();
}
