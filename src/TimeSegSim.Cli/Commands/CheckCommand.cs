using System.CommandLine;
using System.Text.Json.Nodes;
using TimeSegSim.Cli.Common;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create()
    {
        var command = new Command("check", "Check a job, and say what would run and how big it is.") { Flags.Job, Flags.Set,
            Flags.KeepRows };
        command.SetAction(given =>
        {
            var job = Flags.ReadJob(given);
            var page = new Page(job.Job.Files.Name)
            {
                Answer = $"{job.Job.Files.Path} is a valid {job.Job.Kind.Name} job.",
                Unit = job.Job.Files.Options.Unit
            };
            page.Warnings.AddRange(job.Warnings);
            if (job.Job.Points > 1)
            {
                page.Say(
                    $"It sweeps {string.Join(" and ", job.Job.Sweep.Select(axis => axis.Key))} over {job.Job.Points:N0} points. The first:",
                    brief: true
                );
            }

            page.Say(page.Named(job.First.Plan), brief: true);
            if (job.OneCoreNote is { } note)
                page.Say(note, brief: true);
            job.First.Preview(page);
            page.Say(
                $"In all, about {job.Size:0.#e0} steps (events, completions, tasks or states). Results would go to {job.DefaultFolder}.",
                brief: true
            );
            InputPage.ShowTables(job.Tables, page, brief: true);
            foreach (var (key, list) in job.Tables.Count > 0 ? job.Resolved["line"] as JsonObject ?? [] : [])
            {
                if (list is JsonArray and [JsonObject, ..])
                    InputPage.ShowList($"The {key}", list.AsArray(), page, brief: true);
            }

            Terminal.Show(page);
        });
        return command;
    }
}
