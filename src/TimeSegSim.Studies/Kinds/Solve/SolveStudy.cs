using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.MarkovChains;
using TimeSegSim.Cluster;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Solve;

/// <summary>A line's steady state from its Markov chain.</summary>
internal sealed class SolveStudy(Plant plant, double states) : IStudy
{
    private const string Instead = "Use kind = \"simulate\", with a length under [run].";

    /// <summary>A chain this large takes most of a gigabyte, so a sweep's threads take turns at such chains.</summary>
    private const int LargeChain = 500_000;

    private static readonly SemaphoreSlim LargeChains = new((int)Math.Clamp(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 32, 1, 1024));

    public string Plan => $"The Markov chain of a line of {Figures.Count(plant.Length, "station")}, with {Figures.Count(states, "state")}.";

    public double Size => states;

    public bool UsesOneCore => true;

    public static IStudy Read(Reading job)
    {
        var plant = PlantReader.Read(job);

        // So that one file serves both kinds.
        if (job.Top.Has("run"))
            job.Problems.Warnings.Add($"{job.Top.PlaceOf("run")}: an exact solution has no length, so [run] is not used.");
        job.Problems.StopIfAny();
        double states = 0;
        if (LineChain.Obstacle(plant) is { } reason)
            job.Top.Error("line", $"cannot be solved as a Markov chain: {reason}. {Instead}");
        else if ((states = new LineChain(plant).Count()) > LineChain.MostStates)
            job.Top.Error("line", $"has a chain of at least {states:0.#e0} states, and the limit is {LineChain.MostStates:N0}. {Instead}");
        return new SolveStudy(plant, states);
    }

    public JsonObject Run(Session session, Context context)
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

    private JsonObject Solve(Session session)
    {
        var model = new LineChain(plant);
        var (codes, chain) = model.Build();
        var solver = new StationarySolver(chain);
        using var kept = session.Keep("solver", solver.Write, solver.Restore);
        for (solver.Pass(); !solver.IsDone; solver.Pass())
        {
            session.Progress(solver.Progress);
            session.Pulse(Pausing.Reluctantly);
        }
        var (measures, jobs) = model.Measure(codes, solver.Law);

        // Every station must pass the same flow, which checks the law apart from how it was found.
        double[] flows = model.Throughputs(measures);
        double imbalance = (flows.Max() - flows.Min()) / flows[^1];
        if (!solver.HasConverged || !(imbalance < 1e-8))
        {
            throw new RunFailedException(
                $"the chain of {Figures.Count(codes.Length)} states did not converge, so no number is given. {Instead}"
            );
        }

        double relative = Math.Max(imbalance, solver.Error);
        var point = LineResult.Of(
            plant,
            [.. measures.Select((value, i) => Estimate.Around(value, (i == LineMeasures.FlowTime ? 2 : 1) * relative * value))]
        );
        foreach (var (station, law, servers) in point["stations"].Items().Zip(jobs, plant.Stations.Select(station => station.Servers)))
        {
            station["jobs_distribution"] = Json.Numbers(law);
            station["buffer_distribution"] = Json.Numbers(law.Skip(servers + 1).Prepend(law.Take(servers + 1).Sum()));
        }
        point["states"] = codes.Length;
        return point;
    }
}
