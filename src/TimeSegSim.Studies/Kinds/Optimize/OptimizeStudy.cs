using TimeSegSim.Analysis.Search;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>Searches a space by the ruler's walk or, where it is large, by descent, and hands the leaders to a contest.</summary>
/// <param name="goal">Null unless the fewest units for a target are wanted.</param>
internal sealed class OptimizeStudy(DesignProblem problem, SearchPlan plan, long budget, Contest contest, Goal? goal, ulong seed) : IStudy
{
    private const int MostInLandscape = 200,
        RandomStarts = 6;

    /// <summary>Of what the search and the selection have. Leaders that descent has compared need little selecting.</summary>
    private double DescentShare => Descent.IsLong(problem.Keys.Space) ? 0.93 : 0.85;

    public string Plan =>
        (goal is not null ? "A search for the smallest total that reaches the target"
            : Descends ? $"A search of {Figures.Count(problem.Keys.Space.Size, "design")} by descent"
            : $"A search of {Figures.Count(problem.Keys.Space.Size, "design")} by the {SearchPlan.MethodNames[(int)plan.Method]} method, "
            + $"in {Figures.Count(plan.Chains, "chain")}")
        + $", with a budget of {Figures.Count(budget, "observation")}.{problem.First?.EngineNote}";

    public double Size => budget * (problem.First?.Scenario.Steps ?? 0);

    /// <summary>One or two lists may be bumpy, and the walk covers them. A search that format 1 began goes on as it was.</summary>
    private bool Descends =>
        plan is { Waves: > 1, Adjacent: true }
        && problem.Keys.Space is { Size: > MostInLandscape } and ({ Lists: 0 } or { Keys: > 2 })
        && problem.First?.Scenario.Edition != Edition.First
        && DescentShare * contest.Allowance >= 3 * Descent.StepCost(problem.Keys.Space);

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
        var problem = new DesignProblem(job, table);
        var contest = new Contest(problem, budget, problem.InMeasure(table, "indifference", indifference), selects, job.Basics);
        if (problem.Target is not null)
        {
            foreach (string key in new[] { "method", "neighbourhood", "ruler", "tests", "chains", "start", "selection", "indifference",
                "cost", "worth" }.Where(table.Has))
            {
                table.Error(key, "has no use in a search for the fewest, which has a method of its own and no costs. Remove it.");
            }
        }

        var study = new OptimizeStudy(problem, plan, budget, contest, problem.Target is { } target
            ? new Goal(problem, target, budget, job.Basics)
            : null, job.Basics.Seed);
        foreach (string key in new[] { "tests", "chains" }.Where(key => study.Descends && table.Has(key)))
        {
            job.Problems.Warnings.Add($"{table.PlaceOf(key)}: optimize.{key} is not used, since so large a space is searched by descent, "
                + $"which uses all workers. A ruler, or another method, gives the walk.");
        }

        return study;
    }

    public PointResult Run(Session session, Context context) =>
        goal?.Run(session, contest) ?? (Descends ? Descend(session) : Walk(session));

    public byte[] Work(RecordReader request, Session session, Context context) =>
        (SearchWork)request.Int("work") switch
        {
            SearchWork.Chain => ChainWork.Read(request).Run(problem, seed, session, context.Width),
            SearchWork.Trial => Trials.Work(problem, request, session, context.Width),
            _ => Observations.Work(problem.At(request.Ints("design"), (ulong)request.Long("seed")), request, session, context.Width),
        };

    private static byte[] Request(ChainWork chain) =>
        Requests.Of(writer =>
        {
            writer.Put("work", (int)SearchWork.Chain);
            chain.Write(writer);
        });

    private OptimizeResult Walk(Session session)
    {
        var search = new SearchStage(problem.Keys.Space, plan, Request);
        search.Run(session, contest.Selects ? contest.Allowance * 3 / 5 : contest.Allowance);
        int count = contest.Leaders(search.Observations);
        List<int[]> leaders = [.. search.Visits.Leaders(count).Prepend(search.Best).Distinct(DesignSpace.Comparer).Take(count)];
        double leading = search.Visits[search.Visits.Leaders(1)[0]].Observations.Mean;
        var result = contest.Run(session, leaders, leading, Account(search), search.Observations, SearchStage.ProgressShare);
        return result with
        {
            Details = problem.Keys.Space.Size > MostInLandscape ? null : Landscape(search),
            Warnings = [.. OffRuler(search), .. result.Warnings ?? []]
        };
    }

    private OptimizeResult Descend(Session session)
    {
        var (space, random) = (problem.Keys.Space, new Xoshiro(Philox.Draw(seed, default, Philox.Stream(Purpose.Search))));
        var trials = new Trials(problem, seed, session, (long)((contest.Selects ? DescentShare : 1) * contest.Allowance),
            DescentShare * 0.9);
        List<int[]> Ranked(IEnumerable<int[]> some, double share)
        {
            List<int[]> designs = [.. some.Distinct(DesignSpace.Comparer)];
            double[] losses = trials.Losses(designs, Descent.Filling(share * trials.Left / designs.Count));
            return [.. designs.Zip(losses).Where(one => !double.IsNaN(one.Second)).OrderBy(one => one.Second).Select(one => one.First)
                .DefaultIfEmpty(designs[0])];
        }

        List<int[]> starts = [space.Even, .. problem.Keys.OwnDesign is { } own ? [own] : Array.Empty<int[]>()];
        for (int i = 0; i < RandomStarts; i++)
            starts.Add(space.Random(ref random));
        var descent = new Descent(space, trials.Losses, Ranked(starts, 0.01)[0]);

        // The leaders are tried once before the selection, which leaves out any that cannot run.
        descent.Run((long)(trials.Left * (contest.Selects ? 0.95 : 1)));
        var leaders = contest.Selects ? Ranked(descent.Leaders().Take(Math.Min((int)trials.Left, 2 * contest.Leaders(trials.Spent))),
            Math.Min(1, 0.05 * budget / trials.Left)) : [descent.Current];
        var account = new SearchAccount(SearchPlan.MethodNames[(int)plan.Method], problem.Keys.Params(descent.Current), space.Size,
            trials.DesignsSeen, null, 0);
        return contest.Run(session, [.. leaders.Take(contest.Leaders(trials.Spent))], trials.Leading, account, trials.Spent,
            DescentShare * 0.9);
    }

    private SearchAccount Account(SearchStage search) =>
        new(
            SearchPlan.MethodNames[(int)plan.Method],
            problem.Keys.Params(search.Best),
            problem.Keys.Space.Size,
            search.Visits.Observed.Count(),
            plan.Method == Method.Random ? null
                : problem.Maximises ? [-search.Ruler.High, -search.Ruler.Low]
                : [search.Ruler.Low, search.Ruler.High],
            plan.Tests
        );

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

    private IEnumerable<string> OffRuler(SearchStage search)
    {
        if (plan is { Range: not null, Method: not Method.Random } && search.OffRuler > 0)
        {
            yield return $"The ruler does not cover the observations: {Figures.Percent((double)search.OffRuler / search.Observations)} "
                + "fell outside it. Designs beyond an end look alike to the walk. Widen optimize.ruler, or leave it out.";
        }
    }
}
