using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Lines;

/// <summary>The result keys that a simulated line and a solved line share.</summary>
internal static class LineResult
{
    private const int MostRivals = 10;

    /// <param name="estimates">In the order of <see cref="LineMeasures"/>.</param>
    public static JsonObject Of(Plant plant, IReadOnlyList<Estimate> estimates)
    {
        var point = Json.Table(
            LineMeasures.LineNames.Take(plant.LosesArrivals ? 4 : 3).Select((name, i) => (name, (JsonNode?)Json.Of(estimates[i])))
        );
        point["stations"] = Json.List(
            plant.Stations.Select(
                (station, i) =>
                    Json.Table([
                        ("name", station.Name),
                        .. LineMeasures.StationNames.Select(
                            (name, part) => (name, (JsonNode?)Json.Of(estimates[LineMeasures.Of(i, part)]))
                        ),
                        ("servers", station.Servers),
                        ("capacity", station.Limits.Total == Limits.None ? null : station.Limits.Total),
                    ])
            )
        );

        // The bottleneck is the station that is least often kept waiting by the others.
        var active = plant
            .Stations.Select(
                (station, i) =>
                {
                    var (busy, down) = (estimates[LineMeasures.Of(i, SumLayout.Busy)], estimates[LineMeasures.Of(i, SumLayout.Down)]);
                    return (station.Name, Share: busy.Mean + down.Mean, Reach: busy.HasInterval ? busy.HalfWidth + down.HalfWidth : 0);
                }
            )
            .OrderByDescending(station => Math.Round(station.Share, 9))
            .ToList();
        point["bottleneck"] = active[0].Name;
        var rivals = active.Skip(1).Where(other => !(active[0].Share - other.Share > active[0].Reach + other.Reach + 1e-9)).ToList();
        point["bottleneck_is_clear"] = rivals.Count == 0;
        point["bottleneck_rivals"] = Json.Texts(rivals.Take(MostRivals).Select(rival => rival.Name));
        return point;
    }
}
