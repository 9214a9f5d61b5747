using System.CommandLine;
using TimeSegSim.Cli.Common;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Kinds.Fitting;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Cli.Commands;

internal static class FitCommand
{
    private static readonly Option<string> Column = new("--column") { Description = "The column of times.", HelpName = "C" },
        Start = new("--start")
        {
            Description = "In place of --column: the column of timestamps at which each time begins.",
            HelpName = "A"
        },
        End = new("--end") { Description = "The column at which it ends.", HelpName = "B" },
        By = new("--by") { Description = "Fit a law for each value in this column, such as each machine.", HelpName = "C" };

    private static readonly Option<string> Unit =
        new Option<string>("--time-unit")
        {
            Description = "Of bare numbers and of the results. Default: the header's; for timestamps, "
            + "seconds."
        }.AcceptOnlyFromAmong([.. TimeUnit.All.Select(unit => unit.Symbol)]);

    private static readonly Option<string> DateOrder =
        new Option<string>("--date-order")
        {
            Description =
            "For dates such as 03/04/2026, if the file does not show it."
        }.AcceptOnlyFromAmong(TableKeys.DateOrders);

    public static Command Create()
    {
        var command = TableCommand.Create(Catalogue.Fit, "Find the law of measured times, and the line that puts it in a job.", Column,
            Start, End, By, Unit, DateOrder);
        command.SetAction(Fit);
        return command;
    }

    private static void Fit(ParseResult given)
    {
        var source = new MeasuredTimes(given.GetValue(Column), given.GetValue(Start), given.GetValue(End), []);
        if (source is not ({ Column: not null, Start: null, End: null } or { Column: null, Start: not null, End: not null }))
        {
            throw new BadInputException(new Place(Catalogue.Fit),
                "say where the times are: either --column C, or both --start A and --end B.");
        }

        var options = TableCommand.Options(given) with
        {
            Unit = TimeUnit.Find(given.GetValue(Unit) ?? ""),
            IsDayFirst = given.GetValue(DateOrder) is { } order ? order == TableKeys.DateOrders[0] : null,
        };
        var study = new FitStudy(given.GetRequiredValue(TableCommand.File), source, given.GetValue(By), options);
        TableCommand.Finish(given, "laws for", study.Job, study.Table, study.Fit());
    }
}
