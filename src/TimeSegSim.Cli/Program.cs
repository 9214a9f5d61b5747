using System.CommandLine;
using TimeSegSim.Cli.Commands;
using TimeSegSim.Cli.Common;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Cli;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        var root = new RootCommand(
            "Simulates production lines in parallel. Start with: timesegsim new simulate, then timesegsim run simulate.toml."
        )
        {
            RunCommand.Create(),
            CheckCommand.Create(),
            NewCommand.Create(),
            SubmitCommand.Create(),
            StatusCommand.Create(),
            SpeedupCommand.Create(),
            ReportCommand.Create(),
            FitCommand.Create(),
            AnalyzeCommand.Create(),
            DoctorCommand.Create(),
        };

        // A job's name may begin with @, and we handle signals ourselves.
        var parsed = root.Parse(
            arguments.Length == 0 ? ["--help"] : arguments,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        if (parsed.Errors.Count == 0)
        {
            return Exit.Guard(() =>
                parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null })
            );
        }

        var command = parsed.CommandResult.Command;
        string[] known =
        [
            .. command.Subcommands.Select(sub => sub.Name),
            .. command.Options.Where(option => !option.Hidden).Select(option => option.Name),
        ];
        if (parsed.UnmatchedTokens is [var unknown, ..])
        {
            Terminal.Error($"'{unknown}' is not understood. {Spelling.Suggest(unknown, known)}");
        }
        else
        {
            foreach (var error in parsed.Errors)
                Terminal.Error(error.Message);
        }

        Console.Error.WriteLine($"See: timesegsim {(command == root ? "" : command.Name + " ")}--help");
        return Exit.BadInput;
    }
}
