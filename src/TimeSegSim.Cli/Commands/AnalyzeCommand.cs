using System.CommandLine;
using TimeSegSim.Cli.Common;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Kinds.Analyze;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Cli.Commands;

internal static class AnalyzeCommand
{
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
    public static Command Create()
    {
        var command = TableCommand.Create(Catalogue.Analyze, "Analyse any simulator's output: intervals, warm-up, batches and pairs.",
            Column, Shape, PairedWith, HalfWidth, Confidence);
        command.SetAction(Analyze);
        return command;
    }

    private static void Analyze(ParseResult given)
    {
        var question = new Question(
            given.GetRequiredValue(Column),
            given.GetValue(PairedWith),
            given.GetValue(Shape) == "series",
            given.GetValue(Confidence) ?? 0.95,
            given.GetValue(HalfWidth)
        );
        var data = new OutsideData(given.GetRequiredValue(TableCommand.File), question, TableCommand.Options(given));
        TableCommand.Finish(given, "analysis of", data.Job, data.Table, data.Analyse());
    }
}
