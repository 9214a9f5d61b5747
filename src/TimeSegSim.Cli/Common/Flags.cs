using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Cli.Common;

/// <summary>The arguments and flags that several commands share.</summary>
internal static class Flags
{
    public static Argument<string> Job { get; } = new("JOB") { Description = "The job file (TOML)." };

    public static Argument<string> Folder { get; } = new("DIR") { Description = "A results folder." };

    public static Option<string> Out { get; } =
        new("--out") { Description = "The results folder. Default: results/<job name>-<hash of the job>.", HelpName = "DIR" };

    public static Option<bool> Fresh { get; } =
        new("--fresh") { Description = "Start again, after removing the files that TimeSegSim wrote in the folder." };

    public static Option<string[]> Set { get; } =
        new("--set")
        {
            Description = "Override a dotted key of the job, such as line.stations.2.buffer=8. May be repeated.",
            HelpName = "key=value",
        };

    public static Option<bool> KeepRows { get; } =
        new("--keep-rows") { Description = "Read every row of a table, even one that looks like a sum or a footnote." };

    public static Option<bool> Xlsx { get; } = new("--xlsx") { Description = "Also write summary.xlsx." };

    public static Option<bool> AsJson { get; } = new("--json") { Description = "Print result.json in place of the tables." };

    /// <summary>Set by the batch script of a submitted job.</summary>
    public static Option<string> FrozenData { get; } = new("--frozen-data") { Hidden = true };

    public static CheckedJob ReadJob(ParseResult given) =>
        new Job(JobFiles.Load(given.GetRequiredValue(Job), Overrides(given), given.GetValue(FrozenData))).Check(
            new Terminal("checked").Progress
        );

    public static string[] Overrides(ParseResult given) =>
        [.. given.GetValue(Set) ?? [], .. given.GetValue(KeepRows) ? [$"{TableKeys.KeepRows}=true"] : Array.Empty<string>()];

    /// <summary>Shows a finished folder's results, in the ways that were asked for.</summary>
    public static void Deliver(ParseResult given, Page page, string folder)
    {
        if (given.GetValue(Xlsx))
            Finishing.WriteWorkbook(page, folder);
        if (!given.GetValue(AsJson))
        {
            Terminal.Show(page, folder);
            return;
        }

        page.Warnings.ForEach(new Terminal().Warn);
        using Stream result = File.OpenRead(Path.Combine(folder, ResultFolder.Result)),
            output = Console.OpenStandardOutput();
        result.CopyTo(output);
    }

    public static Option<int?> Count(string name, int most, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result => (int?)Parse(result, name, Allowed.Count(1, most)),
        };

    public static Option<double?> Number(string name, string helpName, Allowed allowed, string description) =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            CustomParser = result => Parse(result, name, allowed),
        };

    /// <summary>In seconds.</summary>
    public static Option<double?> Duration(string name, string description, double least = 0) =>
        new(name)
        {
            Description = description,
            HelpName = "TIME",
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                double unit =
                    text.EndsWith('h') ? 3600
                    : text.EndsWith('m') ? 60
                    : text.EndsWith('s') ? 1
                    : 0;
                bool isNumber = double.TryParse(text[..Math.Max(0, text.Length - 1)], NumberStyles.Float, null, out double value);
                if (unit > 0 && isNumber && value * unit >= least && value < 1e9)
                    return value * unit;
                string floor = least > 0 ? $" of {least}s or more" : "";
                result.AddError($"{name} must be a time{floor} with its unit, such as 90s, 15m or 2h, not '{text}'.");
                return null;
            },
        };

    private static double? Parse(ArgumentResult result, string name, Allowed allowed)
    {
        if (double.TryParse(result.Tokens[0].Value, NumberStyles.Float, null, out double value) && allowed.Holds(value))
            return value;
        result.AddError($"{name} must be {allowed.Words}, not '{result.Tokens[0].Value}'.");
        return null;
    }

    /// <summary>A job that was submitted waits until its submit has let go of the folder.</summary>
    public static void AwaitSubmit(ParseResult given, Func<bool> givesUp)
    {
        if (given.GetValue(FrozenData) is not null && given.GetValue(Out) is { } folder)
            FolderLock.AwaitRelease(folder, givesUp);
    }
}
