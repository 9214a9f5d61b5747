using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Paths;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Scenarios;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Runs.LongRuns;

/// <summary>
/// One long run: drop the warm-up, batch the rest and, under a precision, go on until the interval is tight enough. One that cannot be
/// cut in time goes on as several, once it is long enough to have forgotten its start many times over.
/// </summary>
internal sealed class LongRun
{
    private readonly IScenario scenario;
    private readonly MeasureList measures;
    private readonly Basics basics;
    private readonly ILongPath path;
    private readonly StoppingRule rule;

    /// <summary>Of each run.</summary>
    private double length;

    /// <summary>The sums from the start of the warm-up's last block to its end.</summary>
    private Int128[] head = [];

    public LongRun(IScenario scenario, Basics basics, Context context)
    {
        (this.scenario, measures, this.basics) = (scenario, scenario.MeasureList, basics);
        path =
            scenario.Track(context.Width) is { } track ? new SegmentedPath(track, context)
            : scenario.MaySpread ? new PooledPath(scenario, scenario.Plan.Window.Warmup, context.Width)
            : scenario.EventPath(context.Width, 0);
        rule = new StoppingRule(scenario, maySpread: path is PooledPath);
        length = rule.FirstLength;
    }

    public RunResult Run(Session session)
    {
        using var kept = session.Keep("run", Write, Restore);
        void Advance(double to) => path.Advance(to, session, reached => session.Progress(reached / length));
        if (scenario.Plan.Warmup is > 0 and var warmup && head.Length == 0 && path is not PooledPath)
        {
            Advance(warmup);
            head = path.Rest(warmup);
            path.ForgetSums();
        }
        while (true)
        {
            Advance(length);
            var look = TakeLook();
            if (rule.After(look) is not { } next)
                return Conclude(look, session);
            length = next.Length;
            (path as PooledPath)?.Runs = next.Runs;
        }
    }

    /// <summary>A new bin, since the path goes on with its own.</summary>
    private static Int128[] Sum(Int128[] bin, Int128[] sums, int sign)
    {
        Int128[] total = [.. bin];
        for (int column = 0; column < sums.Length; column++)
            total[column] += sign * sums[column];
        return total;
    }

    private Look TakeLook()
    {
        var ledger = path.Ledger;
        List<Int128[]> bins = [.. ledger.Bins.DefaultIfEmpty(new Int128[ledger.Columns])];
        bins[^1] = Sum(bins[^1], path.Rest(length), 1);
        bins[0] = Sum(bins[0], head, -1);
        return new Look(scenario, measures, basics, bins, new Extent((path as PooledPath)?.Runs ?? 1, length));
    }

    private RunResult Conclude(Look look, Session session)
    {
        if (look.Cut > 0)
            look.Bins[look.Cut] = Sum(look.Bins[look.Cut], path.Overhang(look.Cut, session), -1);
        return look.Conclude();
    }

    private void Write(RecordWriter writer)
    {
        writer.Put("length", length);
        writer.Put("head", head);
        path.Write(writer);
    }

    private void Restore(RecordReader reader)
    {
        (length, head) = (reader.Double("length"), reader.Sums("head"));
        path.Restore(reader);
    }
}
