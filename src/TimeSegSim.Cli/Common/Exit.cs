using TimeSegSim.Simulation;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Cli.Common;

internal static class Exit
{
    public const int Done = 0,
        Failed = 1,
        BadInput = 2,
        Stopped = 75;

    public static int Guard(Action command) =>
        Guard(() =>
        {
            command();
            return Done;
        });

    /// <summary>Turns whatever goes wrong into a message and an exit code. Only a fault of ours shows a stack trace.</summary>
    public static int Guard(Func<int> command)
    {
        try
        {
            return command();
        }
        catch (BadInputException problem)
        {
            foreach (string line in problem.Lines)
                Terminal.Error(line);
            return BadInput;
        }
        catch (Exception problem)
        {
            Terminal.Error(
                problem switch
                {
                    RunFailedException => problem.Message,
                    IOException or UnauthorizedAccessException => $"{problem.Message}. Free some space or mend the folder; "
                        + "the last good checkpoint is kept, and the same command resumes from it.",
                    OutOfMemoryException => "there is not enough memory. Ask for more, or use fewer threads.",
                    _ => $"this is a fault in TimeSegSim; please report it, with the job.\n{problem}",
                }
            );
            return Failed;
        }
    }
}
