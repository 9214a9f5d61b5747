using System.Numerics;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Petri;

/// <summary>The structure and the steady state of one timed Petri net.</summary>
internal sealed class PetriStudy(PetriNet net, ulong seed, Plant? line = null) : IStudy
{
    /// <summary>A line's net is one long chain, which is too wide to read beyond three stations or so.</summary>
    private const int MostDrawn = 80,
        MostDrawnOfLine = 20;

    private const string MeansAlone =
        "The net has only the means of this line's times, so its flows are an upper bound. Use kind = \"simulate\" for the throughput.";

    public string Plan =>
        $"The invariants, deadlocks and steady flows of a net of {Figures.Count(net.Places.Count, "place")} and "
        + $"{Figures.Count(net.Transitions.Count, "transition")}.";

    public double Size => (double)net.Places.Count * net.Transitions.Count;

    public bool UsesOneCore => true;

    public IEnumerable<(string Name, Action<TextWriter> Write)> Files =>
        [("net.pnml", file => Pnml.Write(net, file)), ("net.dot", file => NetDrawing.WriteDot(net, file))];

    public static IStudy Read(Reading job)
    {
        if (job.Top.Table["line"] is null || job.Top.Table["petri"] is not null)
            return new PetriStudy(NetReader.Read(job), job.Basics.Seed);
        var plant = PlantReader.Read(job);
        job.SkipRun("a net's analysis");
        ScenarioReader.Fits(LayoutNet.Claims, plant, "be written as a Petri net", job);
        job.Problems.StopIfAny();
        var net = LayoutNet.Of(plant);
        if (net.Places.Count > NetReader.MostNodes)
        {
            job.Top.Error(
                "line",
                $"makes a net of {net.Places.Count:N0} places, and the limit is {NetReader.MostNodes:N0}. Write a part of it."
            );
        }

        return new PetriStudy(net, job.Basics.Seed, plant);
    }

    public PointResult Run(Session session, Context context)
    {
        var analysis = new NetAnalysis(net, seed);
        var (liveness, game) = (analysis.Liveness, analysis.Game);
        string[]? Names(IEnumerable<int>? transitions) => transitions?.Select(t => net.Transitions[t].Name).ToArray();
        var cycles = Invariants.Minimal(net.Incidence(byPlace: false));
        string warning = line is { IsDeterministic: false } ? MeansAlone
            : analysis is { Regime: Regime.Steady, Bounds.Count: > 0 }
                ? $"The flows of {analysis.Equations.Names(analysis.Bounds.Order())} are only an upper bound, "
                + $"since tokens may wait for each other."
                    + (game is null ? "" : " The token game gives what one way of firing reaches.")
            : "";
        static List<Dictionary<string, BigInteger>>? Weights(List<SortedDictionary<int, BigInteger>>? invariants, Func<int, string> name) =>
            invariants?.ConvertAll(invariant => invariant.ToDictionary(entry => name(entry.Key), entry => entry.Value));
        return new PetriResult(
            analysis.Regime switch
            {
                Regime.Steady => PetriResult.Steady,
                Regime.NoSteadyState => PetriResult.None,
                _ => PetriResult.NotDetermined,
            },
            analysis.Regime == Regime.Steady ? null : analysis.Reason,
            [
                .. analysis.Equations.Resources(analysis.Flows).Select(usage => new TokenResource(
                    usage.Name,
                    usage.Tokens,
                    usage.Utilization,
                    [.. usage.Shares.Select(part => new PlaceShare(net.Places[part.Place].Name, part.Share))]
                )),
            ],
            [.. net.Transitions.Select((one, t) => new TransitionFlow(one.Name, analysis.Flows.Length > 0 ? analysis.Flows[t] : double.NaN,
                analysis.Bounds.Contains(t) || (line is { IsDeterministic: false } && analysis.Equations.Driven.Contains(t)),
                    game?.Flows[t]))],
            [.. net.Places.Select(place => place.Name)],
            [.. net.Incidence(byPlace: true).Select(row => net.Transitions.Select((_, t) => (long)row.GetValueOrDefault(t)).ToArray())],
            Weights(analysis.Equations.PlaceInvariants, place => net.Places[place].Name),
            Weights(cycles, t => net.Transitions[t].Name),
            net.Places.Count + net.Transitions.Count > (line is null ? MostDrawn : MostDrawnOfLine) ? null : NetDrawing.Picture(net)
        )
        {
            CanDeadlock = liveness.CanDeadlock,
            FiringSequence = Names(liveness.Witness?.Firings),
            Search = new(liveness.Method, liveness.Markings, Names(liveness.Mortal),
                liveness.Witness?.Marking.Index().Where(place => place.Item > 0).ToDictionary(place => net.Places[place.Index].Name,
                    place => place.Item)),
            TokenGame = game is null ? null : new(game.Time, game.IsExact),
            Warnings =
            [
                .. new[] { warning, analysis.Reason, cycles is null ? "The net has too many transition invariants to list." : "" }.Except([
                    "",
                ]),
            ],
        };
    }
}
