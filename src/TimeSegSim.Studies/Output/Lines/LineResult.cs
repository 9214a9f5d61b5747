using System.Text.Json.Serialization;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Output.Lines;

/// <param name="Buffer">NaN if it is unlimited.</param>
internal sealed record InputResult(string From, double Buffer, double Transport)
{
    public static InputResult Of(Plant plant, Inlet input) =>
        new(plant.Stations[input.From].Name, StationResult.Places(input.Buffer), input.Transport);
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
                StationResult.Places(loop.Buffer),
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

    /// <summary>Null for one job at a time.</summary>
    public int? Batch { get; init; }

    /// <summary>Null in a result of format 1.</summary>
    public Effectiveness? Effectiveness { get; init; }

    /// <summary>The jobs that its servers can hold.</summary>
    public int Seats => Servers * (Batch ?? 1);

    /// <summary>The share of its time outside planned stops in which it waits for no other station.</summary>
    public Estimate Active =>
        Values.In(Scope.Station)
            .Where(one => one.Measure.IsState && one.Measure != Measures.Blocked && one.Measure != Measures.Starved
            && one.Measure != Measures.Stopped)
            .Select(one => one.Value)
            .Aggregate((sum, share) => new Estimate(sum.Mean + share.Mean, sum.Low + share.Low, sum.High + share.High))
            .Times(Values.Find(Measures.Stopped.Name)?.Mean is < 1 and { } stopped ? 1 / (1 - stopped) : 1);

    /// <summary>Of a solved line, as is <see cref="BufferDistribution"/>.</summary>
    public double[]? JobsDistribution { get; init; }

    public double[]? BufferDistribution { get; init; }

    public static double Places(int limit) => limit == Limits.None ? double.NaN : limit;

    public static StationResult[] Of(Plant plant, MeasuredRun run) =>
        [
            .. plant.Stations.Select(
                (station, i) =>
                    new StationResult(
                        station.Name,
                        station.Servers,
                        Places(station.Limits.Total)
                    )
                    {
                        Values = { run.Of(Scope.Station, i) },
                        Inputs = station.Inputs?.Select(input => InputResult.Of(plant, input)).ToArray(),
                        Batch = station.Batch > 1 ? station.Batch : null,
                        Effectiveness = Effectiveness.Of(run, i, (1 - station.Rework) * (1 - station.Scrap)),
                    }
            ),
        ];
}

/// <summary>A product or a crew.</summary>
internal sealed record NamedResult([property: JsonPropertyOrder(KeyOrder.Name)] string Name)
{
    [JsonPropertyOrder(KeyOrder.Measures)]
    public MeasureValues Values { get; } = new();

    /// <summary>Null if there are none, as with <see cref="OfCrews"/>.</summary>
    public static NamedResult[]? OfProducts(Plant plant, MeasuredRun run) =>
        Of([.. plant.Products.Select(one => one.Name)], Scope.Product, run);

    public static NamedResult[]? OfCrews(Plant plant, MeasuredRun run) => Of([.. plant.Crews.Select(one => one.Name)], Scope.Crew, run);

    private static NamedResult[]? Of(string[] names, Scope scope, MeasuredRun run) =>
        names.Length == 0 ? null : [.. names.Select((name, i) => new NamedResult(name) { Values = { run.Of(scope, i) } })];
}

/// <summary>What a simulated line and a solved line share.</summary>
internal interface ILineResult
{
    MeasureValues Values { get; }

    IReadOnlyList<StationResult> Stations { get; }

    IReadOnlyList<LoopResult>? Loops { get; }

    IReadOnlyList<NamedResult>? Products => null;

    IReadOnlyList<NamedResult>? Crews { get; }

    /// <summary>That of its bottleneck, with what later stations scrap counted against its quality.</summary>
    Effectiveness? Effectiveness { get; }

    string Bottleneck { get; }

    bool BottleneckIsClear { get; }

    IReadOnlyList<string> BottleneckRivals { get; }
}
