using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Output.Lines;

/// <param name="Buffer">NaN if it is unlimited.</param>
internal sealed record InputResult(string From, double Buffer, double Transport)
{
    public static InputResult Of(Plant plant, Inlet input) =>
        new(plant.Stations[input.From].Name, input.Buffer == Limits.None ? double.NaN : input.Buffer, input.Transport);
}

/// <param name="Buffer">NaN if it is unlimited.</param>
internal sealed record LoopResult(string First, string Last, int Carriers, double Buffer, double Transport)
{
    /// <summary>Null if there are none.</summary>
    public static LoopResult[]? Of(Plant plant)
    {
        LoopResult One(Loop loop) =>
            new(
                plant.Stations[loop.First].Name,
                plant.Stations[loop.Last].Name,
                loop.Carriers,
                loop.Buffer == Limits.None ? double.NaN : loop.Buffer,
                loop.Transport
            );
        return plant.Loops.Count == 0 ? null : [.. plant.Loops.Select(One)];
    }
}

/// <param name="Capacity">NaN if it is unlimited.</param>
internal sealed record StationResult([property: JsonPropertyOrder(KeyOrder.Name)] string Name, int Servers, double Capacity)
{
    [JsonPropertyOrder(KeyOrder.Measures)]
    public MeasureValues Values { get; } = new();

    /// <summary>Null if it is fed by the station before, with no transport.</summary>
    public IReadOnlyList<InputResult>? Inputs { get; init; }

    /// <summary>Of a solved line, as is <see cref="BufferDistribution"/>.</summary>
    public double[]? JobsDistribution { get; init; }

    public double[]? BufferDistribution { get; init; }

    public static StationResult[] Of(Plant plant, MeasuredRun run) =>
        [
            .. plant.Stations.Select(
                (station, i) =>
                    new StationResult(
                        station.Name,
                        station.Servers,
                        station.Limits.Total == Limits.None ? double.NaN : station.Limits.Total
                    )
                    {
                        Values = { run.Of(Scope.Station, i) },
                        Inputs = station.Inputs?.Select(input => InputResult.Of(plant, input)).ToArray(),
                    }
            ),
        ];
}

/// <summary>What a simulated line and a solved line share.</summary>
internal interface ILineResult
{
    MeasureValues Values { get; }

    IReadOnlyList<StationResult> Stations { get; }

    IReadOnlyList<LoopResult>? Loops { get; }

    string Bottleneck { get; }

    bool BottleneckIsClear { get; }

    IReadOnlyList<string> BottleneckRivals { get; }
}

/// <summary>The station that is least often kept waiting by the others, and those that cannot be told from it.</summary>
internal sealed record Bottleneck(string Name, IReadOnlyList<string> Rivals)
{
    private const int MostRivals = 10,
        Digits = 9;

    /// <summary>Shares that differ by less differ by rounding.</summary>
    private const double Rounding = 1e-9;

    public bool IsClear => Rivals.Count == 0;

    public static Bottleneck Of(IReadOnlyList<StationResult> stations)
    {
        var active = stations
            .Select(station =>
            {
                var (busy, down) = (station.Values[Measures.Busy], station.Values[Measures.Down]);
                return (station.Name, Share: busy.Mean + down.Mean, Reach: busy.HasInterval ? busy.HalfWidth + down.HalfWidth : 0);
            })
            .OrderByDescending(station => Math.Round(station.Share, Digits))
            .ToList();
        var rivals = active.Skip(1).Where(other => !(active[0].Share - other.Share > active[0].Reach + other.Reach + Rounding));
        return new Bottleneck(active[0].Name, [.. rivals.Take(MostRivals).Select(rival => rival.Name)]);
    }
}
