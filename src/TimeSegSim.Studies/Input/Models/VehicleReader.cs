using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Models;

/// <param name="Handling">Loading and unloading, added to each loaded trip.</param>
internal sealed record Vehicle(Segment Segment, double Handling);

internal static class VehicleReader
{
    private const int MostStops = 500;

    public static Vehicle Read(Fields table)
    {
        table.Require("stops", "List the stations, transfer buffers and staging place on its segment, in order.");
        table.Require("travel", "Give the times between neighbouring stops, such as [1.5, 2], or a table of times from each stop to each.");
        string[] stops = table.Texts("stops", MostStops) ?? [];
        if (table.Has("stops") && (stops.Length < 2 || stops.Distinct().Count() < stops.Length))
            table.Error("stops", "must name two or more places, all different.");
        int staging = table.Text("staging") is { } name ? Array.IndexOf(stops, name) : 0;
        if (staging < 0)
        {
            table.Error(
                "staging",
                $"must be one of the vehicle's stops. {Spelling.Suggest((table["staging"] as TextNode)?.Value ?? "", stops)}"
            );
        }

        var segment = new Segment(
            stops,
            ReadTravel(table, stops.Length),
            staging,
            table.Number("empty_factor", new Allowed(0, 100, "a number from 0 to 100"), 1)
        );
        return new Vehicle(segment, table.Number("handling", Allowed.Time, 0));
    }

    private static double[][] ReadTravel(Fields table, int stops)
    {
        double[] Times(ListNode list) => [.. list.Items.Select(item => table.Check(item, "travel", Allowed.Time) ?? 0)];
        if (table.Raw("travel") is not { } node || stops < 2)
            return [];
        if (node is ListNode rows && rows.Items.Count == stops && rows.Items.All(row => (row as ListNode)?.Items.Count == stops))
            return [.. rows.Items.Cast<ListNode>().Select(Times)];
        double[] legs = node is ListNode list
            ? list.Items.Any(item => item is ListNode)
                ? []
                : Times(list)
            : [.. Enumerable.Repeat(table.Check(node, "travel", Allowed.Time) ?? 0, stops - 1)];
        if (legs.Length != stops - 1)
        {
            table.Error(
                "travel",
                $"must be one time for every leg, a list of {stops - 1} times between neighbouring stops, "
                    + $"or {stops} lists of {stops} times."
            );
        }

        double[] positions = [.. Enumerable.Range(0, stops).Select(stop => legs.Take(stop).Sum())];
        return [.. positions.Select(from => positions.Select(to => Math.Abs(to - from)).ToArray())];
    }
}
