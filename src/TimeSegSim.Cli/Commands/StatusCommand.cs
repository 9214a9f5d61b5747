using System.CommandLine;
using TimeSegSim.Cli.Common;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Submitting;

namespace TimeSegSim.Cli.Commands;

internal static class StatusCommand
{
    public static Command Create()
    {
        var command = new Command("status", "Say whether a job is queued, running, stopped, failed or done, and how far it is.")
        {
            Flags.Folder,
        };
        command.SetAction(given =>
        {
            string folder = given.GetRequiredValue(Flags.Folder);
            var state = JobState.Of(folder)
                ?? throw new BadInputException(
                    new Place(folder),
                    "no job has been run or submitted here. Name the folder that run or submit printed."
                );
            Console.WriteLine(state.Words);
        });
        return command;
    }
}
