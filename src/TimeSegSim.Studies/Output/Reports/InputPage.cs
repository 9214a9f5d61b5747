using System.Text.Json.Nodes;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>What a result was made from, for a reader who never saw the job.</summary>
internal static class InputPage
{
    private const int LongestValue = 300;

    /// <param name="job">As it was resolved.</param>
    public static void Show(JsonObject job, RunLabel? run, Page page)
    {
        page.Heading("The inputs, as they were understood");
        if (job.ContainsKey("sweep"))
            page.Say("These are the values at the sweep's first point.");
        List<string[]> settings = [];
        Walk(job, "", settings, page);
        page.Table("The other settings, with their defaults filled in", ["key", "value"], settings);
        ShowTables(run?.Origin?.Tables ?? [], page, brief: false);
        page.InputWarnings.AddRange(run?.Origin?.Warnings ?? []);
        if (page.InputWarnings.Count > 0)
            page.Blocks.Add(new InputDoubts());
        if (run is null)
            return;

        page.Heading("To make it again");
        page.Say($"This is from TimeSegSim "
            + $"{run.Version}.{(run.Origin is null ? "" : " With the same files, this command gives the same numbers on any machine:")}");
        if (run.Origin is not { } origin)
            return;
        page.Code(origin.Command);
        if (origin.JobText is { } text)
        {
            page.Say("The job file:");
            page.Code(text);
        }
    }

    public static void ShowTables(IEnumerable<TableAccount> tables, Page page, bool brief)
    {
        foreach (var table in tables)
        {
            page.Table($"{table.Name}: {Figures.Count(table.Rows, "row")} read", ["column", "read as", "unit"],
                table.Columns.Select(column => new[] { Spelling.Excerpt(column.Header), column.ReadAs, column.Unit }), brief);
            foreach (string row in table.LeftOut)
                page.Say($"Left out: {row}.", brief);
        }
    }

    /// <summary>One row for each entry of a list of tables, such as the stations.</summary>
    public static void ShowList(string key, JsonArray list, Page page, bool brief)
    {
        List<JsonObject> entries = [.. list.OfType<JsonObject>()];
        string[] keys = [.. entries.SelectMany(entry => entry.Select(value => value.Key)).Distinct()];
        keys = Array.FindAll(keys, name => name != "servers" || entries.Exists(entry => entry[name].AsDouble() != 1));

        // Where some stations name their feeders, the others' defaults are spelt out too.
        string Cell(int row, string name) =>
            name != "after" || entries[row][name] is JsonArray { Count: > 0 } ? Words(entries[row][name])
            : row > 0 && entries[row][name] is null ? Words(entries[row - 1]["name"])
            : "(begins a branch)";
        page.Table($"{key}{(page.Unit is null ? "" : $", with times in {page.Unit.Plural}")}", keys,
            entries.Select((_, row) => Array.ConvertAll(keys, name => Cell(row, name))), brief);
    }

    private static void Walk(JsonObject table, string path, List<string[]> settings, Page page)
    {
        foreach (var (key, value) in table.Where(entry => entry.Value is not null))
        {
            if (value is JsonArray and [JsonObject { Count: > 0 }, ..] && path != "sweep.")
                ShowList(path + key, value.AsArray(), page, brief: false);
            else if (value is JsonObject inner && path == "")
                Walk(inner, $"{key}.", settings, page);
            else
                settings.Add([path + key, Words(value)]);
        }
    }

    private static string Words(JsonNode? value) =>
        Figures.Shortened(
            value switch
            {
                JsonObject table =>
                    string.Join(", ", table.Select(entry => entry.Key is "dist" or "name" ? Words(entry.Value) : entry.Value is JsonObject
                        ? $"{entry.Key} ({Words(entry.Value)})"
                        : $"{entry.Key} {Words(entry.Value)}")),
                JsonArray list => string.Join(list is [JsonObject, ..] ? "; " : ", ", list.Take(LongestValue).Select(Words)),
                _ when value.AsDouble() is var number && double.IsFinite(number) && !Json.IsWhole(number) => Figures.Number(number, 6),
                _ => value.AsText() is var text && text.StartsWith("xxh128:", StringComparison.Ordinal)
                    ? $"with checksum {text[7..Math.Min(15, text.Length)]}"
                    : text == "false" ? "no" : text,
            },
            LongestValue
        );
}
