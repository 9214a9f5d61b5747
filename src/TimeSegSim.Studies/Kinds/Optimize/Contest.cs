using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>What a work item of a search is.</summary>
internal enum SearchWork
{
    Chain,
    Observation,
    Trial,
}

/// <summary>
/// Selects among a search's leaders, and confirms the winner, each on fresh random numbers. The best average of many is biased, and so
/// is the winner of a selection, so the winner's interval comes from a sample that chose nothing.
/// </summary>
/// <param name="selects">Without selection the method's own answer stands, as in the paper's experiment.</param>
internal sealed class Contest(DesignProblem problem, long budget, double? indifference, bool selects, Basics basics)
{
    /// <summary>As a design's only value, the line with every searched buffer unlimited.</summary>
    public const int Unlimited = -1;

    public const long UnlimitedLabel = -5;

    private const int MostLeaders = 16,
        MostConfirming = 500_000;

    /// <summary>The selection takes one leader for so many observations that it may spend.</summary>
    private const int ObservationsForLeader = 40;

    /// <summary>The default indifference, as a share of the leader's objective.</summary>
    private const double UsualIndifference = 1e-3;

    /// <summary>The selection's first batch gives its variances. Later ones grow with the sample, so that looks stay few.</summary>
    private const int FirstSelectionBatch = 32,
        MostSelectionBatch = 100_000;

    private const double SelectionProgress = 0.9;
    private const string Selected = "selection";

    private const long SelectionLabel = -2,
        ConfirmationLabel = -3;

    public int Confirming => (int)Math.Clamp(budget / 20, 2, MostConfirming);

    /// <summary>For the search and the selection.</summary>
    public long Allowance => budget - 2L * Confirming;

    public bool Selects => selects;

    /// <summary>How many it can take, after a search of so many observations.</summary>
    public int Leaders(long spent) => selects ? (int)Math.Clamp((Allowance - spent) / ObservationsForLeader, 2, MostLeaders) : 1;

    /// <param name="leading">About the best loss.</param>
    /// <param name="progress">Where the search left the progress bar.</param>
    public OptimizeResult Run(Session session, List<int[]> leaders, double leading, SearchAccount search, long spent, double progress)
    {
        double zone = indifference ?? Math.Max(UsualIndifference * Math.Abs(leading), 1e-12);
        var selection = new Selection(leaders.Count, zone, basics.Confidence);
        selection.Restore(session.Remember(Selected, part => Select(part, selection, leaders, Allowance - spent), progress,
            SelectionProgress).Open(Selected));
        var (best, own, cautions) = session.Nest("confirmation", part => Confirm(part, leaders[selection.Leader], selection),
            SelectionProgress, 1);

        bool isDecided = selects && selection.Alive.Count == 1;
        var spending = new Spending(budget, spent, selection.Samples.Sum(sample => sample.Count), Confirming * (own is null ? 1 : 2));
        return problem.Result(best, own, Guarantee(isDecided, leaders.Count, zone), search, spending) with
        {
            RunnersUp = RunnersUp(selection, leaders),
            SelectionFinished = isDecided,
            Indifference = zone,
            Warnings = [.. Doubts(selects && !isDecided ? selection.Alive.Count : 0, own is null), .. cautions],
        };
    }

    /// <summary>The measure of each design, on the common random numbers of a label.</summary>
    public Observed[] Observe(Session session, List<int[]> designs, long label, Batch range)
    {
        ulong seed = Philox.Derive(basics.Seed, label);
        void Describe(int number, RecordWriter writer)
        {
            writer.Put("work", (int)SearchWork.Observation);
            writer.Put("design", designs[number]);
            writer.Put("seed", (long)seed);
        }

        var batches = new Batches(range.First, range.First + range.Count, problem.BatchSize(range.Count));
        return Observations.Collect(session, designs.ConvertAll(design => problem.At(design, seed)), Describe, batches);
    }

    /// <summary>The winner's objective and the own line's.</summary>
    public (BestDesign Best, Estimate? Own, List<string> Warnings) Confirm(Session session, int[] winner, Selection? selection)
    {
        double? ownCost = problem.Own is null ? null : problem.Keys.OwnCost;
        var fresh = Observe(session, ownCost is null ? [winner] : [winner, []], ConfirmationLabel, new Batch(0, Confirming));
        Sample[] samples = [.. fresh.Select(one => one.Sample(0, basics.Confidence))];
        double cost = problem.Keys.Cost(winner);
        bool isSame = fresh[0].Design.Scenario.IsSameAs(fresh[^1].Design.Scenario);
        var (ahead, behind) = problem.Maximises ? (samples[0], samples[^1]) : (samples[^1], samples[0]);
        var best = new BestDesign(
            problem.Keys.Params(winner),
            problem.Objective(samples[0].Estimate, cost),
            ownCost - cost is { } saved ? problem.Gain(ahead.Less(behind, basics.Confidence, isPaired: true, isSame).Estimate, saved)
                : null,
            samples[0].Estimate,
            cost,
            selection?.Count > 0 ? problem.Sign * selection.Samples[selection.Leader].Mean : double.NaN,
            selection?.Count ?? 0
        );
        var warnings = Observed.Warnings(fresh, i => i == 0 ? "the best design" : "the job as written", basics.Confidence, Advice);
        return (best, ownCost is { } own ? problem.Objective(samples[1].Estimate, own) : null, warnings);
    }

    private static IEnumerable<string> Doubts(int undecided, bool lacksOwnLine)
    {
        if (undecided > 0)
        {
            yield return $"The budget ran out with {undecided} leaders still in the running. The one ahead is given. "
                + "Raise optimize.observations or optimize.indifference, or lengthen the run.";
        }

        if (lacksOwnLine)
            yield return "The job gives no value of its own for some searched key, so there is no gain over its own line.";
    }

    private string Advice(double longer) => $"Lengthen the run, or use optimize.observations = {Figures.RoundUp(budget * longer)} or more.";

    private List<RunnerUp> RunnersUp(Selection selection, List<int[]> leaders) =>
        [
            .. selection
                .Samples.Index()
                .Where(rival => rival.Index != selection.Leader)
                .OrderByDescending(rival => rival.Item.Count)
                .ThenBy(rival => rival.Item.Mean)
                .Select(rival => new RunnerUp(
                    problem.Keys.Params(leaders[rival.Index]),
                    problem.Sign * rival.Item.Mean,
                    rival.Item.Count,
                    Eliminated: !selection.Alive.Contains(rival.Index)
                )),
        ];

    private byte[] Select(Session session, Selection selection, List<int[]> leaders, long allowance)
    {
        using var kept = session.Keep(Selected, selection.Write, selection.Restore);
        while (selection.Alive.Count > 1)
        {
            long spent = selection.Samples.Sum(sample => sample.Count),
                affordable = (allowance - spent) / selection.Alive.Count;
            long wanted = selection.Count == 0 ? FirstSelectionBatch : Math.Min(MostSelectionBatch, 16 * (1 + selection.Count / 64));
            int count = (int)Math.Min(affordable, wanted);
            if (count == 0)
                break;
            List<int[]> alive = [.. selection.Alive.Select(i => leaders[i])];
            double from = (double)spent / allowance;
            var observed = session.Nest("batch", part => Observe(part, alive, SelectionLabel, new Batch(selection.Count, count)), from,
                from);
            selection.Add([.. observed.Zip(alive, (one, design) => Losses(one, problem.Keys.Cost(design), count))]);
            session.Pulse();
        }
        return Packet.Of(Selected, selection.Write);
    }

    /// <summary>One for each replication. Those of a group share a percentile's, and the first batch has one in each group.</summary>
    private double[] Losses(Observed observed, double cost, int count)
    {
        double[] values = observed.PseudoValues(0, basics.Confidence);
        return [.. Enumerable.Range(0, count).Select(r => problem.Loss(values[r % values.Length], cost))];
    }

    private string Guarantee(bool isDecided, int leaders, double zone)
    {
        string scope = leaders >= problem.Keys.Space.Size ? $"all {leaders} designs" : $"the {leaders} leaders that the search put forward";
        string beyond = leaders >= problem.Keys.Space.Size ? "" : " Nothing is guaranteed about the other designs.";
        return !selects
                ? "Nothing is guaranteed about the choice, since there was no selection stage. "
                    + "The intervals are from a fresh sample, and hold."
            : !isDecided
                ? "The budget ran out before the selection ended, so the choice is not guaranteed. "
                    + "The intervals are from a fresh sample, and hold."
            : $"With {basics.Confidence * 100:0.##}% confidence this is the best of {scope}, "
                + $"if the best is ahead of the rest by {Figures.Number(zone, 3)} or more; "
                + $"a closer rival may have been chosen in its place. That takes an observation to be roughly normal.{beyond}";
    }
}
