using System.CommandLine;
using System.IO.Hashing;
using TimeSegSim.Cli.Common;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Kinds.Analyze;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Cli.Commands;

internal static class AnalyzeCommand
{
    private static readonly Argument<string> File = new("FILE") { Description = "A CSV file with a header." };
    private static readonly Option<string> Column = new("--column")
    {
        Description = "The column to analyse.",
        HelpName = "C",
        Required = true,
    };
    private static readonly Option<string> Shape = new Option<string>("--as")
    {
        Description = "One value for each independent replication, or the values of one run in order.",
        Required = true,
    }.AcceptOnlyFromAmong("replications", "series");

    private static readonly Option<string> PairedWith = new("--paired-with")
    {
        Description = "Analyse C - C2, row by row.",
        HelpName = "C2",
    };
    private static readonly Option<double?> HalfWidth = Flags.Number(
        "--half-width",
        "H",
        Allowed.Positive with
        {
            Words = "a number above 0, in the column's own unit",
        },
        "Say how much data this half-width, in the column's unit, needs."
    );
    private static readonly Option<double?> Confidence = Flags.Number("--confidence", "LEVEL", Reading.Confidences, "Default: 0.95.");
    private static readonly Option<bool> AsJson = new("--json")
    {
        Description = "Print the answer as JSON. Files are then written only with --out.",
    };

    public static Command Create()
    {
        var command = new Command("analyze", "Analyse any simulator's output: intervals, warm-up, batches and pairs.")
        {
            File,
            Column,
            Shape,
            PairedWith,
            HalfWidth,
            Confidence,
            AsJson,
            Flags.Out,
            Flags.Fresh,
        };
        command.SetAction(Analyze);
        return command;
    }

    private static void Analyze(ParseResult given)
    {
        string path = given.GetRequiredValue(File),
            name = Path.GetFileNameWithoutExtension(path);
        var question = new Question(
            given.GetRequiredValue(Column),
            given.GetValue(PairedWith),
            given.GetValue(Shape) == "series",
            given.GetValue(Confidence) ?? 0.95,
            given.GetValue(HalfWidth)
        );
        var data = new OutsideData(path, question);
        var result = data.Analyse();
        if (given.GetValue(AsJson))
            Console.Write(Stored.WithoutParams(result));
        if (given.GetValue(AsJson) && given.GetValue(Flags.Out) is null)
            return;
        var job = data.Job;
        string identity = Convert.ToHexStringLower(XxHash128.Hash(Json.Bytes(job)));
        string place = given.GetValue(Flags.Out) ?? ResultFolder.DefaultPath(name, identity);
        using var folder = new ResultFolder(place, identity, given.GetValue(Flags.Fresh), []);
        if (folder.Begin() is { } kept)
            new Terminal().Say(kept);
        var page = Report.Finish(folder, Catalogue.Analyze, $"analysis of {name}", job, result);
        if (!given.GetValue(AsJson))
            Terminal.Show(page, folder.Path);
    }
}
