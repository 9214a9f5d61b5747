using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <summary>Reads <c>[[line.loops]]</c>.</summary>
internal static class LoopReader
{
    public const string Key = "loops";
    private const int MostLoops = 100;

    private static readonly Allowed Carriers = Allowed.Count(1, StationKeys.MostPlaces) with
    {
        Words = $"a whole number from 1 to {StationKeys.MostPlaces:N0}, since without a carrier no job could start",
    };

    /// <summary>Each loop, with its table.</summary>
    public static List<(Loop Loop, Fields Table)> Read(Fields line, string[] names)
    {
        var tables = line.TablesOrNone(Key, MostLoops);
        HashSet<string> seen = [];
        foreach (var table in tables)
        {
            if (table.Text("name") is { } name && (!seen.Add(name) || name.All(char.IsAsciiDigit)))
                table.Error("name", $"\"{Spelling.Excerpt(name)}\" could mean another loop in a dotted key. Give each a word of its own.");
        }

        return tables.ConvertAll(table => (ReadOne(table, names), table));
    }

    private static Loop ReadOne(Fields table, string[] names)
    {
        int Station(string key, string cure)
        {
            table.Require(key, cure);
            int found = table[key] is { } node ? InputReader.Find(table, key, node, names) ?? 0 : 0;
            table.Record(key, names.ElementAtOrDefault(found));
            return found;
        }

        int first = Station("first", "Name the station at which a job takes a carrier."),
            last = Station("last", "Name the station after which the carrier goes back.");
        string between =
            $"from {Spelling.Excerpt(names.ElementAtOrDefault(first) ?? "")} to {Spelling.Excerpt(names.ElementAtOrDefault(last) ?? "")}";
        table.Require("carriers", $"Give the number of pallets, fixtures or cards in the loop {between}.");
        if (table["carriers"] is NumberNode { Value: 0 })
            table.Error("carriers", $"is 0, so no job could ever go {between}. Give 1 or more, or remove the loop.");
        double carriers = table["carriers"] is NumberNode { Value: 0 } ? 1 : table.Number("carriers", Carriers) ?? 1;
        table.Record(StationKeys.Buffer.Name, "inf");
        return new Loop(
            first,
            last,
            (int)carriers,
            LimitsReader.Buffer(table) ?? Limits.None,
            table.Number(StationKeys.Transport.Name, StationKeys.Transport.Allowed, 0)
        );
    }
}
