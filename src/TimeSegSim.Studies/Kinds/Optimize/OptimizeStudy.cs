using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>
/// Search, select, confirm, each on fresh random numbers. The best average of many is biased, and so is the winner of a
/// selection, so the winner's interval comes from a third sample that chose nothing.
/// </summary>
/// <param name="selects">Without selection the method's own answer stands, as in the paper's experiment.</param>
internal sealed class OptimizeStudy(DesignProblem problem, SearchPlan plan, long budget, double? indifference, bool selects, Basics basics)
    : IStudy
{
    private const int MostLeaders = 16,
        MostInLandscape = 200,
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

    public string Plan =>
        $"A search of {Figures.Count(problem.Space.Size, "design")} by the {SearchPlan.MethodNames[(int)plan.Method]} method, "
        + $"in {Figures.Count(plan.Chains, "chain")}, with a budget of {Figures.Count(budget, "observation")}.{problem.First?.EngineNote}";

    public double Size => budget * (problem.First?.Scenario.Steps ?? 0);

    private int Confirming => (int)Math.Clamp(budget / 20, 2, MostConfirming);

    public static IStudy Read(Reading job)
    {
        var table = job.Top.Sub("optimize");
        if (job.Top["run"] is TableNode run && run["replications"] is { } given)
        {
            job.Problems.Warnings.Add(
                $"{given.Place}: run.replications is not used. "
                    + "Each observation is one replication, and optimize.observations is the budget."
            );
        }

        long budget = (long)table.Number("observations", Allowed.Count(100, 100_000_000), 20_000);
        var (indifference, selects) = (table.Number("indifference", Allowed.Positive with { TakesAnyUnit = true }),
            table.Flag("selection", true));
        var plan = SearchPlan.Read(table, table.Has("maximize"));
        return new OptimizeStudy(new DesignProblem(job, table), plan, budget, indifference, selects, job.Basics);
    }

    public PointResult Run(Session session, Context context)
    {
        var search = new SearchStage(problem.Space, plan, Request);
        long left = budget - 2L * Confirming;
        search.Run(session, selects ? left * 3 / 5 : left);
        left -= search.Observations;

        int count = selects ? (int)Math.Clamp(left / ObservationsForLeader, 2, MostLeaders) : 1;
        List<int[]> leaders = [.. search.Visits.Leaders(count).Prepend(search.Best).Distinct(DesignSpace.Comparer).Take(count)];
        double leading = search.Visits[search.Visits.Leaders(1)[0]].Observations.Mean,
            zone = indifference ?? Math.Max(UsualIndifference * Math.Abs(leading), 1e-12);
        var selection = new Selection(leaders.Count, zone, basics.Confidence);
        byte[] selected = session.Remember(
            Selected,
            part => Select(part, selection, leaders, left),
            SearchStage.ProgressShare,
            SelectionProgress
        );
        selection.Restore(selected.Open(Selected));

        var (best, own, cautions) = session.Nest(
            "confirmation",
            part => Confirm(part, leaders[selection.Leader], selection),
            SelectionProgress,
            1
        );
        bool isDecided = selects && selection.Alive.Count == 1;
        return new OptimizeResult(
            best,
            own,
            own is null ? null : Setting.Params(problem.OwnSettings()),
            $"{(problem.Maximises ? "maximize" : "minimize")} {problem.Measure}",
            problem.HasCosts,
            RunnersUp(selection, leaders),
            isDecided,
            zone,
            Guarantee(isDecided, leaders.Count, zone),
            Account(search),
            new Spending(budget, search.Observations, selection.Samples.Sum(sample => sample.Count), Confirming * (own is null ? 1 : 2)),
            problem.Space.Size > MostInLandscape ? null : Landscape(search)
        )
        {
            Warnings = [.. Warnings(search, selects && !isDecided ? selection.Alive.Count : 0, own is null), .. cautions],
        };
    }

    public byte[] Work(RecordReader request, Session session, Context context) =>
        request.Flag("is_chain")
            ? ChainWork.Read(request).Run(problem, basics.Seed, session, context.Width)
            : Observations.Work(problem.At(request.Ints("design"), (ulong)request.Long("seed")), request, session, context.Width);

    private static byte[] Request(ChainWork chain) =>
        Requests.Of(writer =>
        {
            writer.Put("is_chain", true);
            chain.Write(writer);
        });

    private JsonObject Params(int[] design) => Setting.Params(problem.Settings(design));

    private string Advice(double longer) => $"Lengthen the run, or use optimize.observations = {Figures.RoundUp(budget * longer)} or more.";

    private Entrant Enter(int[] design, long label)
    {
        ulong seed = Philox.Derive(basics.Seed, label);
        return new Entrant(design, seed, problem.At(design, seed));
    }

    /// <summary>The measure of each design, on common random numbers.</summary>
    private Observed[] Observe(Session session, List<Entrant> entrants, Batch range)
    {
        void Describe(int number, RecordWriter writer)
        {
            writer.Put("is_chain", false);
            writer.Put("design", entrants[number].Design);
            writer.Put("seed", (long)entrants[number].Seed);
        }

        int size = problem.First is { } typical ? Batch.SizeFor(typical.Scenario, range.Count) : 1;
        var batches = new Batches(range.First, range.First + range.Count, size);
        return Observations.Collect(session, entrants.ConvertAll(entrant => entrant.Alternative), Describe, batches);
    }

    /// <summary>The winner's objective and the own line's, from a sample that chose nothing.</summary>
    private (BestDesign Best, Estimate? Own, List<string> Warnings) Confirm(Session session, int[] winner, Selection selection)
    {
        double? ownCost = problem.Own is null ? null : problem.OwnCost;
        List<Entrant> entrants = [Enter(winner, ConfirmationLabel), .. ownCost is null ? [] : new[] { Enter([], ConfirmationLabel) }];
        var fresh = Observe(session, entrants, new Batch(0, Confirming));
        Sample[] samples = [.. fresh.Select(one => one.Sample(0, basics.Confidence))];
        double cost = problem.Cost(winner);
        bool isSame = entrants[0].Alternative.Scenario.IsSameAs(entrants[^1].Alternative.Scenario);
        var (ahead, behind) = problem.Maximises ? (samples[0], samples[^1]) : (samples[^1], samples[0]);
        var best = new BestDesign(
            Params(winner),
            problem.Objective(samples[0].Estimate, cost),
            ownCost - cost is { } saved
                ? problem.Gain(ahead.Less(behind, basics.Confidence, isPaired: true, isSame).Estimate, saved)
                : null,
            samples[0].Estimate,
            cost,
            selection.Count == 0 ? double.NaN : problem.Sign * selection.Samples[selection.Leader].Mean,
            selection.Count
        );
        var warnings = Observed.Warnings(fresh, i => i == 0 ? "the best design" : "the job as written", basics.Confidence, Advice);
        return (best, ownCost is { } own ? problem.Objective(samples[1].Estimate, own) : null, warnings);
    }

    private List<RunnerUp> RunnersUp(Selection selection, List<int[]> leaders) =>
        [
            .. selection
                .Samples.Index()
                .Where(rival => rival.Index != selection.Leader)
                .OrderByDescending(rival => rival.Item.Count)
                .ThenBy(rival => rival.Item.Mean)
                .Select(rival => new RunnerUp(
                    Params(leaders[rival.Index]),
                    problem.Sign * rival.Item.Mean,
                    rival.Item.Count,
                    Eliminated: !selection.Alive.Contains(rival.Index)
                )),
        ];

    private SearchAccount Account(SearchStage search) =>
        new(
            SearchPlan.MethodNames[(int)plan.Method],
            Params(search.Best),
            problem.Space.Size,
            search.Visits.Observed.Count(),
            plan.Method == Method.Random ? null
                : problem.Maximises ? [-search.Ruler.High, -search.Ruler.Low]
                : [search.Ruler.Low, search.Ruler.High],
            plan.Tests
        );

    private byte[] Select(Session session, Selection selection, List<int[]> leaders, long allowance)
    {
        using var kept = session.Keep(Selected, selection.Write, selection.Restore);
        var entrants = leaders.ConvertAll(design => Enter(design, SelectionLabel));
        while (selection.Alive.Count > 1)
        {
            long spent = selection.Samples.Sum(sample => sample.Count),
                affordable = (allowance - spent) / selection.Alive.Count;
            long wanted = selection.Count == 0 ? FirstSelectionBatch : Math.Min(MostSelectionBatch, 16 * (1 + selection.Count / 64));
            int count = (int)Math.Min(affordable, wanted);
            if (count == 0)
                break;
            List<Entrant> alive = [.. selection.Alive.Select(i => entrants[i])];
            double from = (double)spent / allowance;
            var observed = session.Nest("batch", part => Observe(part, alive, new Batch(selection.Count, count)), from, from);
            selection.Add([.. observed.Zip(alive, (one, entrant) => Losses(one, problem.Cost(entrant.Design), count))]);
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
        string scope = leaders >= problem.Space.Size ? $"all {leaders} designs" : $"the {leaders} leaders that the search put forward";
        string beyond = leaders >= problem.Space.Size ? "" : " Nothing is guaranteed about the other designs.";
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

    private Landscape Landscape(SearchStage search)
    {
        var designs = search.Visits.All.Keys.Order(Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b))).ToList();
        double? jobs = problem.First?.Scenario.Plan is { InJobs: true } run ? run.Length : null;
        return new Landscape(
            [.. designs.Select(design => string.Join(' ', design))],
            [.. designs.Select(design => problem.Sign * search.Visits[design].Observations.Mean)],
            [.. designs.Select(design => search.Visits[design].Observations.Count)],
            [.. search.Trace.Select(design => designs.FindIndex(other => DesignSpace.Comparer.Equals(design, other)))],
            search.Observations / (double)plan.Chains / plan.Waves / ChainWork.TracePoints * (jobs ?? 1),
            jobs is null ? "observations" : "jobs"
        );
    }

    private IEnumerable<string> Warnings(SearchStage search, int undecided, bool lacksOwnLine)
    {
        if (undecided > 0)
        {
            yield return $"The budget ran out with {undecided} leaders still in the running. The one ahead is given. "
                + "Raise optimize.observations or optimize.indifference, or lengthen the run.";
        }

        if (plan is { Range: not null, Method: not Method.Random } && search.OffRuler > 0)
        {
            yield return $"The ruler does not cover the observations: {Figures.Percent((double)search.OffRuler / search.Observations)} "
                + "fell outside it. Designs beyond an end look alike to the walk. Widen optimize.ruler, or leave it out.";
        }

        if (lacksOwnLine)
            yield return "The job gives no value of its own for some searched key, so there is no gain over its own line.";
    }

    /// <summary>A design on the random numbers of one stage.</summary>
    private sealed record Entrant(int[] Design, ulong Seed, Alternative Alternative);
}
