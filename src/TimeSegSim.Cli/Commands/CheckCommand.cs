using System.CommandLine;
using TimeSegSim.Cli.Common;
using TimeSegSim.Studies.Output.Pages;

namespace TimeSegSim.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create()
    {
        var command = new Command("check", "Check a job, and say what would run and how big it is.") { Flags.Job, Flags.Set };
        command.SetAction(given =>
        {
            var job = Flags.ReadJob(given);
            var page = new Page(job.Job.Files.Name) { Answer = $"{job.Job.Files.Path} is a valid {job.Job.Kind.Name} job." };
            page.Warnings.AddRange(job.Warnings);
            if (job.Job.Points > 1)
            {
                page.Say(
                    $"It sweeps {string.Join(" and ", job.Job.Sweep.Select(axis => axis.Key))} over {job.Job.Points:N0} points. The first:",
                    brief: true
                );
            }

            page.Say(job.First.Plan, brief: true);
            if (job.OneCoreNote is { } note)
                page.Say(note, brief: true);
            job.First.Preview(page);
            page.Say(
                $"In all, about {job.Size:0.#e0} steps (events, completions, tasks or states). Results would go to {job.DefaultFolder}.",
                brief: true
            );
            Terminal.Show(page);
        });
        return command;
    }
}
