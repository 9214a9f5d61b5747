using System.CommandLine;
using TimeSegSim.Cli.Common;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Cli.Commands;

internal static class ReportCommand
{
    public static Command Create()
    {
        var command = new Command("report", "Draw report.html again from stored results.") { Flags.Folder, Flags.Xlsx, Flags.AsJson };
        command.SetAction(given =>
        {
            string folder = given.GetRequiredValue(Flags.Folder);
            var page = Report.Of(folder);
            Report.Write(page, folder);
            Flags.Deliver(given, page, folder);
        });
        return command;
    }
}
