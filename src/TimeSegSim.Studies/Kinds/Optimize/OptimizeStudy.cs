using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Search;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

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
    private const byte Chain = 0,
        Sample = 1;
    private const long SelectionLabel = -2,
        ConfirmationLabel = -3;

    public string Plan =>
        $"A search of {Figures.Count(problem.Space.Size, "design")} by the {SearchPlan.MethodNames[(int)plan.Method]} method, "
        + $"in {Figures.Count(plan.Chains, "chain")}, with a budget of {Figures.Count(budget, "observation")}.";

    public double Size => budget * (problem.First?.Model.Steps ?? 0);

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
        var (indifference, selects) = (table.Number("indifference", Allowed.Positive), table.Flag("selection", true));
        var plan = SearchPlan.Read(table, table.Has("maximize"));
        return new OptimizeStudy(new DesignProblem(job, table), plan, budget, indifference, selects, job.Basics);
    }

    public JsonObject Run(Session session, Context context)
    {
        var search = new SearchStage(problem.Space, plan);
        long left = budget - 2L * Confirming;
        search.Run(session, selects ? left * 3 / 5 : left, chain => [Chain, .. Binary.Pack(chain.Write)]);
        left -= search.Observations;

        int count = selects ? (int)Math.Clamp(left / 40, 2, MostLeaders) : 1;
        List<int[]> leaders = [.. search.Visits.Leaders(count).Prepend(search.Best).Distinct(DesignSpace.Comparer).Take(count)];
        double Searched(int[] design) => search.Visits[design].Observations is { Count: > 0 } seen ? seen.Mean : double.NaN;
        double leading = Searched(search.Visits.Leaders(1)[0]),
            zone = indifference ?? Math.Max(1e-3 * Math.Abs(leading), 1e-12);
        var selection = new Selection(leaders.Count, zone, basics.Confidence);
        selection.Restore(session.Remember("selection", part => Select(part, selection, leaders, left), 0.6, 0.9).Unpack());
        int[] winner = leaders[selection.Leader];

        double? ownCost = problem.Own is null ? null : problem.OwnCost;
        double[][] fresh = session.Nest(
            "confirmation",
            part => Observe(part, ownCost is null ? [winner] : [winner, []], ConfirmationLabel, new Batch(0, Confirming)),
            0.9,
            1
        );
        double[] objective = [.. fresh[0].Select(value => problem.Sign * problem.Loss(value, problem.Cost(winner)))];
        double[] own = ownCost is { } cost ? [.. fresh[1].Select(value => problem.Sign * problem.Loss(value, cost))] : [];
        JsonObject? Interval(IEnumerable<double> values) => values.Any() ? Json.Of(Moments.Of(values).Interval(basics.Confidence)) : null;
        bool isDecided = selects && selection.Alive.Count == 1;
        var (low, high) = problem.Maximises ? (-search.Ruler.High, -search.Ruler.Low) : (search.Ruler.Low, search.Ruler.High);
        return new JsonObject
        {
            ["best"] = new JsonObject
            {
                ["params"] = Params(winner),
                ["value"] = Interval(objective),
                ["gain"] = Interval(objective.Zip(own, (ours, theirs) => problem.Sign * (theirs - ours))),
                ["measure"] = Interval(fresh[0]),
                ["cost"] = Json.Number(problem.Cost(winner)),
                ["selection_mean"] = selection.Count == 0 ? null : Json.Number(problem.Sign * selection.Samples[selection.Leader].Mean),
                ["observations"] = selection.Count,
            },
            ["own_line"] = Interval(own),
            ["own_params"] = own.Length == 0 ? null : Job.Params(problem.OwnSettings()),
            ["objective"] = $"{(problem.Maximises ? "maximize" : "minimize")} {problem.Measure}",
            ["has_costs"] = problem.HasCosts,
            ["runners_up"] = Json.List(
                Enumerable
                    .Range(0, leaders.Count)
                    .Where(i => i != selection.Leader)
                    .OrderByDescending(i => selection.Samples[i].Count)
                    .ThenBy(i => selection.Samples[i].Mean)
                    .Select(i => new JsonObject
                    {
                        ["params"] = Params(leaders[i]),
                        ["selection_mean"] = Json.Number(problem.Sign * selection.Samples[i].Mean),
                        ["observations"] = selection.Samples[i].Count,
                        ["eliminated"] = !selection.Alive.Contains(i),
                    })
            ),
            ["selection_finished"] = isDecided,
            ["indifference"] = Json.Number(zone),
            ["guarantee"] = Guarantee(isDecided, leaders.Count, zone),
            ["search"] = new JsonObject
            {
                ["method"] = SearchPlan.MethodNames[(int)plan.Method],
                ["params"] = Params(search.Best),
                ["designs"] = Json.Number(problem.Space.Size),
                ["designs_seen"] = search.Visits.Observed.Count(),
                ["ruler"] = plan.Method == Method.Random ? null : Json.Numbers([low, high]),
                ["tests"] = plan.Tests,
            },
            ["observations"] = new JsonObject
            {
                ["budget"] = budget,
                ["search"] = search.Observations,
                ["selection"] = selection.Samples.Sum(sample => sample.Count),
                ["confirmation"] = fresh.Sum(values => values.Length),
            },
            ["details"] = problem.Space.Size > MostInLandscape ? null : Landscape(search),
            ["warnings"] = Json.Texts(Warnings(search, selects && !isDecided ? selection.Alive.Count : 0, own.Length == 0)),
        };
    }

    public byte[] Work(BinaryReader request, Session session, Context context) =>
        request.ReadByte() == Chain
            ? ChainWork.Read(request).Run(problem, basics.Seed, session, context.Width)
            : Observations.Work(problem.At(request.ReadArray<int>(), request.ReadUInt64()), request, session, context.Width);

    private JsonObject Params(int[] design) => Job.Params(problem.Settings(design));

    /// <summary>The measure of each design, on common random numbers.</summary>
    private double[][] Observe(Session session, List<int[]> designs, long label, Batch range) =>
        [
            .. Observations
                .Collect(
                    session,
                    designs.Count,
                    1,
                    range,
                    problem.First is { } typical ? Replications.BatchSize(typical.Model, range.Count) : 1,
                    (writer, index) =>
                    {
                        writer.Write(Sample);
                        writer.WriteArray<int>(designs[index]);
                        writer.Write(Philox.Derive(basics.Seed, label));
                    }
                )
                .Select(measures => measures[0]),
        ];

    private byte[] Select(Session session, Selection selection, List<int[]> leaders, long allowance)
    {
        using var kept = session.Keep("selection", selection.Write, selection.Restore);
        while (selection.Alive.Count > 1)
        {
            long spent = selection.Samples.Sum(sample => sample.Count),
                affordable = (allowance - spent) / selection.Alive.Count;
            int count = (int)Math.Min(affordable, selection.Count == 0 ? 32 : Math.Min(100_000, 16 * (1 + selection.Count / 64)));
            if (count == 0)
                break;
            List<int[]> alive = [.. selection.Alive.Select(i => leaders[i])];
            double from = (double)spent / allowance;
            var values = session.Nest("batch", part => Observe(part, alive, SelectionLabel, new Batch(selection.Count, count)), from, from);
            selection.Add([
                .. values.Zip(alive.Select(problem.Cost), (measures, cost) =>
                    measures.Select(value => problem.Loss(value, cost)).ToArray()
                ),
            ]);
            session.Pulse();
        }
        return Binary.Pack(selection.Write);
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

    /// <summary>For a small space: what the search saw of each design, and the first chain's answers as positions in that list.</summary>
    private JsonObject Landscape(SearchStage search)
    {
        var designs = search.Visits.All.Keys.Order(Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b))).ToList();
        return new JsonObject
        {
            ["designs"] = Json.Texts(designs.Select(design => string.Join(' ', design))),
            ["means"] = Json.Numbers(designs.Select(design => problem.Sign * search.Visits[design].Observations.Mean)),
            ["counts"] = Json.Numbers(designs.Select(design => (double)search.Visits[design].Observations.Count)),
            ["trace"] = Json.Numbers(
                search.Trace.Select(design => (double)designs.FindIndex(other => DesignSpace.Comparer.Equals(design, other)))
            ),
            ["trace_step"] = Json.Number(
                search.Observations
                    / (double)plan.Chains
                    / plan.Waves
                    / ChainWork.TracePoints
                    * (problem.First?.Model.Plan is { InJobs: true, Length: { } jobs } ? jobs : 1)
            ),
            ["trace_unit"] = problem.First?.Model.Plan.InJobs == true ? "jobs" : "observations",
        };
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
}
