using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.MarkovChains;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Solve;

/// <summary>A line's steady state from its Markov chain.</summary>
internal sealed class SolveStudy(Plant plant, double states) : IStudy
{
    private const string Instead = "Use kind = \"simulate\", with a length under [run].";

    /// <summary>A chain this large takes most of a gigabyte, so a sweep's threads take turns at such chains.</summary>
    private const int LargeChain = 500_000;

    private const double MostImbalance = 1e-8;

    private static readonly SemaphoreSlim LargeChains = new((int)Math.Clamp(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 32, 1, 1024));

    public string Plan =>
        $"The Markov chain of a line of {Figures.Count(plant.Length, "station")}, with "
            + $"{(plant is { IsRow: true, IsPlain: true } ? "" : "at most ")}{Figures.Count(states, "state")}.";

    public double Size => states;

    public bool UsesOneCore => true;

    public static IStudy Read(Reading job)
    {
        var plant = PlantReader.Read(job);
        job.SkipRun("an exact solution");
        job.Problems.StopIfAny();
        var chain = ScenarioReader.Fits(PlantChain.Claims, plant, "be solved as a Markov chain", job) ? PlantChain.Of(plant) : null;
        double states = chain?.Count() ?? 0;
        if (states > chain?.Limit)
            job.Top.Error("line", $"has a chain of at least {states:0.#e0} states, and the limit is {chain.Limit:N0}. {Instead}");
        return new SolveStudy(plant, states);
    }

    public PointResult Run(Session session, Context context)
    {
        if (states > LargeChain)
            LargeChains.Wait();
        try
        {
            return Solve(session);
        }
        finally
        {
            if (states > LargeChain)
                LargeChains.Release();
        }
    }

    private SolveResult Solve(Session session)
    {
        var model = PlantChain.Of(plant);
        var chain = model.Build();
        var solver = new StationarySolver(chain);
        using var kept = session.Keep("solver", solver.Write, solver.Restore);
        for (solver.Pass(); !solver.IsDone; solver.Pass())
        {
            session.Progress(solver.Progress);
            session.Pulse(Pausing.Reluctantly);
        }
        var (totals, jobs) = model.Measure(solver.Law);

        // Every station must pass the same flow, which checks the law apart from how it was found.
        double[] flows = model.Throughputs(totals);
        double imbalance = (flows.Max() - flows.Min()) / flows[^1];
        if (!solver.HasConverged || !(imbalance < MostImbalance))
        {
            throw new RunFailedException(
                $"the chain of {Figures.Count(chain.States)} states did not converge, so no number is given. {Instead}"
            );
        }

        var values = Exact(totals, Math.Max(imbalance, solver.Error));
        StationResult[] stations = [.. StationResult.Of(plant, values).Zip(jobs, WithLaws)];
        var bottleneck = Bottleneck.Of(stations);
        return new SolveResult(stations, bottleneck.Name, bottleneck.IsClear, bottleneck.Rivals, chain.States)
        {
            Values = { values.Of(Scope.Line) },
            Loops = LoopResult.Of(plant),
            Crews = NamedResult.OfCrews(plant, values),
            Effectiveness = Effectiveness.OfLine(plant, values, bottleneck.Name),
        };
    }

    /// <summary>A time is a ratio of two of the law's sums, and so has twice their error.</summary>
    private MeasuredRun Exact(Totals totals, double relativeError)
    {
        var list = MeasureList.Of(plant, () => totals, []);
        Estimate Of((Measure Measure, int Item) one) =>
            one.Measure.Of(totals, one.Item).Value is var value
                ? Estimate.Around(value, (one.Measure.Unit == Unit.Time ? 2 : 1) * relativeError * value)
                : default;
        return new MeasuredRun(list, [.. list.All.Select(Of)]);
    }

    private static StationResult WithLaws(StationResult station, double[] jobs) =>
        station with
        {
            JobsDistribution = jobs,
            BufferDistribution = [jobs.Take(station.Seats + 1).Sum(), .. jobs.Skip(station.Seats + 1)],
        };
}
