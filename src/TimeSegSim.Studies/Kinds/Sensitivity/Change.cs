using System.Text.Json.Nodes;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Sensitivity;

/// <summary>One improvement, as the dotted keys that make it.</summary>
/// <param name="Place">A station, a loop or a crew.</param>
/// <param name="Gain">Its key among its station's gains, which is its kind but for a second input.</param>
/// <param name="Station">Null for a loop or a crew.</param>
internal sealed record Change(string Kind, string Place, string Gain, int? Station, string Words, Setting[] Settings)
{
    public static readonly string[] Kinds = ["service", "repair", "buffer", "server", "scrap", "rework", "setup", "carriers", "crew"];

    /// <summary>As a cost names it.</summary>
    public string Key => $"{Place}.{Gain}";
}

/// <summary>Lists every single improvement that a plant allows.</summary>
/// <param name="line">The plant's table as it was resolved, which tells how each value was given.</param>
/// <param name="step">The share by which a time or a chance is less.</param>
internal sealed class Changes(Plant plant, JsonNode line, double step, Place at)
{
    private readonly HashSet<string> names = [.. plant.Stations.Select(station => station.Name)];

    private string Less => $"{100 * step:G4}%";

    public IEnumerable<Change> All() =>
        Enumerable.Range(0, plant.Length).SelectMany(AtStation)
            .Concat(plant.Loops.Select(OfLoop))
            .Concat(plant.Crews.Select(crew => new Change("crew", crew.Name, "crew", null, $"one more in the crew {crew.Name}",
            [Set($"line.crews.{crew.Name}.size", crew.Size + 1)])));

    private Setting Set(string key, double value) => new(key, new NumberNode(at, double.Parse($"{value:G12}")));

    private Setting Scaled(string law, JsonNode? given) =>
        Set($"{law}.factor", ((given as JsonObject)?["factor"]?.AsDouble() ?? 1) * (1 - step));

    private Change OfLoop(Loop loop, int number)
    {
        string? name = line["loops"]?[number]?["name"]?.AsText();
        string words = $"one more carrier from {plant.Stations[loop.First].Name} to {plant.Stations[loop.Last].Name}";
        return new("carriers", name ?? $"loop {number + 1}", "carriers", null, words,
            [Set($"line.loops.{name ?? $"{number + 1}"}.carriers", loop.Carriers + 1)]);
    }

    private IEnumerable<Change> AtStation(int number)
    {
        var (station, given) = (plant.Stations[number], line["stations"]?[number]);
        string name = station.Name,
            path = $"line.stations.{(name == $"station {number + 1}" && !names.Contains($"{number + 1}") ? $"{number + 1}" : name)}";
        Change Of(string kind, string words, params Setting[] settings) => new(kind, name, kind, number, words, settings);

        if (station.Services.Any(law => law.Mean > 0))
            yield return Of("service", $"{Less} shorter times at {name}", Scaled($"{path}.service", given?["service"]));
        if (station.Failures.Any(mode => mode.Repair.Mean > 0))
            yield return Of("repair", $"{Less} shorter repairs at {name}", [.. Repairs($"{path}.failure", given?["failure"])]);
        foreach (var change in MorePlaces(number, path, (words, settings) => Of("buffer", words, settings)))
            yield return change;
        yield return Of("server", $"one more server at {name}", Set($"{path}.servers", station.Servers + 1));
        if (station.Scrap > 0)
            yield return Of("scrap", $"{Less} less scrap at {name}", Set($"{path}.scrap", station.Scrap * (1 - step)));
        if (station.Rework > 0)
            yield return Of("rework", $"{Less} less rework at {name}", Set($"{path}.rework", station.Rework * (1 - step)));
        if (station.Setup is not null && plant.Loads[number].Mix.Count > 1)
            yield return Of("setup", $"{Less} shorter set-ups at {name}", Scaled($"{path}.setup", given?["setup"]));
    }

    private IEnumerable<Setting> Repairs(string path, JsonNode? failure) =>
        failure is JsonArray modes ? modes.SelectMany((mode, i) => Repairs($"{path}.{i + 1}", mode))
        : failure?["mttr"] is { } mttr ? [Set($"{path}.mttr", mttr.AsDouble() * (1 - step))]
        : [Scaled($"{path}.repair", failure?["repair"])];

    private IEnumerable<Change> MorePlaces(int number, string path, Func<string, Setting[], Change> of)
    {
        var (station, limits) = (plant.Stations[number], plant.Stations[number].Limits);
        string words = $"one more place before {station.Name}";
        return plant.Blocking switch
        {
            _ when station.Inputs is { Count: > 1 } inputs =>
                inputs.Index().Where(input => input.Item.Buffer != Limits.None).Select(input =>
                of($"one more place from {plant.Stations[input.Item.From].Name} to {station.Name}",
                    [Set($"{path}.buffer.{input.Index + 1}", input.Item.Buffer + 1)]) with
                {
                    Gain = input.Index == 0 ? "buffer" : $"buffer_{input.Index + 1}",
                }),
            _ when limits.Total == Limits.None => [],
            Blocking.Kanban => [of($"one more card at {station.Name}", [Set($"{path}.cards", limits.Total + 1)])],
            Blocking.General => [of(words, [Set($"{path}.limits.raw", limits.Raw + 1), Set($"{path}.limits.total", limits.Total + 1)])],
            _ when (station.Inputs?.Count ?? number) == 0 && !(number == 0 && plant.Arrivals is not null) => [],
            _ => [of(words, [Set($"{path}.buffer", station.Buffer + 1)])],
        };
    }
}
