using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.PetriNets;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads <c>[petri]</c>, and the PNML file that it may name.</summary>
internal static class NetReader
{
    private static readonly Allowed Flows = Allowed.NotNegative with { Unit = Unit.Rate };

    public const int MostNodes = 1000;
    private const int MostArcs = 20_000;

    public static PetriNet Read(Reading job)
    {
        var table = job.Top.Sub("petri");
        var source = FileOf(table, job) ?? table;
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
        if (source == table && table.Has("file"))
            Array.ForEach([delays, tokens, flows], byName => byName.SkipRest());
        var counts = Allowed.Count(0, 1_000_000_000);
        static double? Either(double? given, double? own) => given ?? own;
        NetPlace Place(Fields place, string name) =>
            new(
                name,
                Either(delays.Number(name, Allowed.Time), place.Number("delay", Allowed.Time, 0)) ?? 0,
                (long)(Either(tokens.Number(name, counts), place.Number("tokens", counts, 0)) ?? 0)
            );
        Transition Transition(Fields transition, string name) =>
            new(name, Either(flows.Number(name, Flows), transition.Number("flow", Flows)));
        var net = new PetriNet(
            [.. places.Zip(names, Place)],
            [.. transitions.Zip(names.Skip(places.Count), Transition)],
            [.. arcs.Select(arc => ReadArc(arc, numbers, places.Count))]
        );
        var limits = Capacities(net, places, [.. names]);
        return limits.Count == 0 || job.Problems.Count > 0 ? net : net.WithCapacities(limits);
    }

    private static List<(int Place, string Room, long Capacity)> Capacities(PetriNet net, List<Fields> places, HashSet<string> names)
    {
        List<(int, string, long)> limits = [];
        foreach (var (i, (table, place)) in places.Zip(net.Places).Index())
        {
            if (table.Number("capacity", Allowed.Count(1, 1_000_000_000)) is not { } capacity)
                continue;
            if (place.Tokens > capacity)
            {
                table.Error("capacity",
                    $"is {capacity:N0}, but the place starts with {place.Tokens:N0} tokens. Raise it, or take some out.");
            }

            var rooms = Enumerable.Range(1, int.MaxValue).Select(n => $"room in {place.Name}{(n == 1 ? "" : $" ({n})")}");
            limits.Add((i, rooms.First(names.Add), (long)capacity));
        }

        if (places.Count + limits.Count > MostNodes)
            places[limits[^1].Item1].Error("capacity", $"takes a place of its own, and the limit is {MostNodes:N0} places in all.");
        return limits;
    }

    /// <summary>The file's net, as if the job had written it. Null if there is none that can be read.</summary>
    private static Fields? FileOf(Fields table, Reading job)
    {
        if (table.Text("file") is null || table["file"] is not TextNode file)
            return null;
        foreach (string key in new[] { "places", "transitions", "arcs" }.Where(table.Has))
            table.Error(key, "and file are both given. Keep one; petri.delays, tokens and flows can add to a file's net.");
        var read = job.Problems.Try(() => job.Files.Parse(file, "pnml", bytes => Pnml.Read(bytes, file.Value)));
        table.Resolved?.Remove("file");
        if (read is null)
            table.SkipRest();
        job.Problems.Warnings.AddRange(read?.Warnings ?? []);
        return read is null ? null : new Fields(read.Table, "", job.Problems, table.Resolved);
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
