using System.Numerics;
using System.Text.Json.Nodes;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Nets;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Petri;

/// <summary>The structure and the steady state of one timed Petri net.</summary>
internal sealed class PetriStudy(PetriNet net) : IStudy
{
    private const int MostNodes = 1000,
        MostArcs = 20_000,
        MostDrawn = 80;

    public string Plan =>
        $"The invariants and steady flows of a net of {Figures.Count(net.Places.Count, "place")} and "
        + $"{Figures.Count(net.Transitions.Count, "transition")}.";

    public double Size => (double)net.Places.Count * net.Transitions.Count;

    public bool UsesOneCore => true;

    public IEnumerable<(string Name, Action<TextWriter> Write)> Files =>
        [("net.pnml", file => Pnml.Write(net, file)), ("net.dot", file => NetDrawing.WriteDot(net, file))];

    public static IStudy Read(Reading job)
    {
        Fields table = job.Top.Sub("petri"),
            source = table;
        if (table.Text("file") is not null && table["file"] is TextNode file)
        {
            foreach (string key in new[] { "places", "transitions", "arcs" }.Where(table.Has))
                table.Error(key, "and file are both given. Keep one; petri.delays, tokens and flows can add to a file's net.");
            var read = job.Problems.Try(() => job.Files.Parse(file, "pnml", bytes => Pnml.Read(bytes, file.Value)));
            table.Resolved?.Remove("file");
            if (read is null)
                table.SkipRest();
            else
                source = new Fields(read, "", job.Problems, table.Resolved);
        }
        foreach (string key in new[] { "places", "transitions", "arcs" }.Where(_ => !table.Has("file")))
            source.Require(key, "List the net's places, transitions and arcs, or name a PNML file as petri.file.");
        List<Fields> places = source.Tables("places", MostNodes),
            transitions = source.Tables("transitions", MostNodes),
            arcs = source.Tables("arcs", MostArcs);
        string[] names = Fields.Names([.. places, .. transitions], i => i < places.Count ? $"P{i + 1}" : $"T{i + 1 - places.Count}");
        var numbers = names.Index().DistinctBy(node => node.Item).ToDictionary(node => node.Item, node => node.Index);

        // By name, over what the net itself says.
        Fields delays = table.Sub("delays"),
            tokens = table.Sub("tokens"),
            flows = table.Sub("flows");
        var counts = Allowed.Count(0, 1_000_000_000);
        static double? Either(double? given, double? own) => given ?? own;
        return new PetriStudy(
            new PetriNet(
                [
                    .. places.Select(
                        (place, i) =>
                            new NetPlace(
                                names[i],
                                Either(delays.Number(names[i], Allowed.NotNegative), place.Number("delay", Allowed.NotNegative, 0)) ?? 0,
                                (long)(Either(tokens.Number(names[i], counts), place.Number("tokens", counts, 0)) ?? 0)
                            )
                    ),
                ],
                [
                    .. transitions.Zip(names.Skip(places.Count), (transition, name) =>
                        new Transition(
                            name,
                            Either(flows.Number(name, Allowed.NotNegative), transition.Number("flow", Allowed.NotNegative))
                        )
                    ),
                ],
                [.. arcs.Select(arc => ReadArc(arc, numbers, places.Count))]
            )
        );
    }

    public JsonObject Run(Session session, Context context)
    {
        var steady = new SteadyState(net);
        var cycles = Invariants.Minimal(net.Incidence(byPlace: false));
        static JsonArray? Weights(List<SortedDictionary<int, BigInteger>>? invariants, Func<int, string> name) =>
            invariants is null
                ? null
                : Json.List(
                    invariants.Select(invariant =>
                        Json.Table(invariant.Select(entry => (name(entry.Key), JsonNode.Parse(entry.Value.ToString()))))
                    )
                );
        return new JsonObject
        {
            ["steady_state"] = steady.Regime switch
            {
                Regime.Steady => "steady",
                Regime.NoSteadyState => "none",
                _ => "not determined",
            },
            ["reason"] = steady.Regime == Regime.Steady ? null : steady.Reason,
            ["resources"] = Json.List(
                steady.Resources.Select(usage => new JsonObject
                {
                    ["name"] = usage.Name,
                    ["tokens"] = Json.Number(usage.Tokens),
                    ["utilization"] = Json.Number(usage.Utilization),
                    ["components"] = Json.List(
                        usage.Shares.Select(part => new JsonObject
                        {
                            ["name"] = net.Places[part.Place].Name,
                            ["share"] = Json.Number(part.Share),
                        })
                    ),
                })
            ),
            ["transitions"] = Json.List(
                net.Transitions.Select(
                    (transition, t) =>
                        new JsonObject
                        {
                            ["name"] = transition.Name,
                            ["flow"] = steady.Flows.Length > 0 ? Json.Number(steady.Flows[t]) : null,
                        }
                )
            ),
            ["places"] = Json.Texts(net.Places.Select(place => place.Name)),
            ["incidence"] = Json.List(
                net.Incidence(byPlace: true).Select(row => Json.Numbers(net.Transitions.Select((_, t) => (double)row.GetValueOrDefault(t))))
            ),
            ["place_invariants"] = Weights(steady.PlaceInvariants, place => net.Places[place].Name),
            ["transition_invariants"] = Weights(cycles, t => net.Transitions[t].Name),
            ["details"] = net.Places.Count + net.Transitions.Count > MostDrawn ? null : NetDrawing.Data(net),
            ["warnings"] = Json.Texts(
                new[] { steady.Reason, cycles is null ? "The net has too many transition invariants to list." : "" }.Where(warning =>
                    warning != ""
                )
            ),
        };
    }

    private static NetArc ReadArc(Fields arc, Dictionary<string, int> numbers, int places)
    {
        int? End(string key)
        {
            arc.Require(key, "An arc is { from, to }, between a place and a transition.");
            if (arc.Text(key) is not { } name)
                return null;
            if (!numbers.ContainsKey(name))
                arc.Error(key, $"\"{Spelling.Excerpt(name)}\" is not a place or a transition. {Spelling.Suggest(name, numbers.Keys)}");
            return numbers.TryGetValue(name, out int number) ? number : null;
        }

        if ((End("from"), End("to"), arc.Count("weight", 1, 1_000_000_000, 1)) is not ({ } from, { } to, var weight))
            return default;
        if (from < places == to < places)
            arc.Error("to", $"joins two {(to < places ? "places" : "transitions")}. An arc goes between a place and a transition.");
        return new NetArc(Math.Min(from, to), Math.Max(from, to) - places, weight, to < places);
    }
}
