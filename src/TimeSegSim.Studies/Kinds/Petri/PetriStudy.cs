using System.Numerics;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Petri;

/// <summary>The structure and the steady state of one timed Petri net.</summary>
internal sealed class PetriStudy(PetriNet net) : IStudy
{
    private const int MostDrawn = 80;

    public string Plan =>
        $"The invariants and steady flows of a net of {Figures.Count(net.Places.Count, "place")} and "
        + $"{Figures.Count(net.Transitions.Count, "transition")}.";

    public double Size => (double)net.Places.Count * net.Transitions.Count;

    public bool UsesOneCore => true;

    public IEnumerable<(string Name, Action<TextWriter> Write)> Files =>
        [("net.pnml", file => Pnml.Write(net, file)), ("net.dot", file => NetDrawing.WriteDot(net, file))];

    public static IStudy Read(Reading job) => new PetriStudy(NetReader.Read(job));

    public PointResult Run(Session session, Context context)
    {
        var steady = new SteadyState(net);
        var cycles = Invariants.Minimal(net.Incidence(byPlace: false));
        static List<Dictionary<string, BigInteger>>? Weights(List<SortedDictionary<int, BigInteger>>? invariants, Func<int, string> name) =>
            invariants?.ConvertAll(invariant => invariant.ToDictionary(entry => name(entry.Key), entry => entry.Value));
        return new PetriResult(
            steady.Regime switch
            {
                Regime.Steady => PetriResult.Steady,
                Regime.NoSteadyState => PetriResult.None,
                _ => PetriResult.NotDetermined,
            },
            steady.Regime == Regime.Steady ? null : steady.Reason,
            [
                .. steady.Resources.Select(usage => new TokenResource(
                    usage.Name,
                    usage.Tokens,
                    usage.Utilization,
                    [.. usage.Shares.Select(part => new PlaceShare(net.Places[part.Place].Name, part.Share))]
                )),
            ],
            [.. net.Transitions.Select((one, t) => new TransitionFlow(one.Name, steady.Flows.Length > 0 ? steady.Flows[t] : double.NaN))],
            [.. net.Places.Select(place => place.Name)],
            [.. net.Incidence(byPlace: true).Select(row => net.Transitions.Select((_, t) => (long)row.GetValueOrDefault(t)).ToArray())],
            Weights(steady.PlaceInvariants, place => net.Places[place].Name),
            Weights(cycles, t => net.Transitions[t].Name),
            net.Places.Count + net.Transitions.Count > MostDrawn ? null : NetDrawing.Picture(net)
        )
        {
            Warnings =
            [
                .. new[] { steady.Reason, cycles is null ? "The net has too many transition invariants to list." : "" }.Except([""]),
            ],
        };
    }
}
