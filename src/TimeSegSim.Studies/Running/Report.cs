using System.Text.Json;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Running;

/// <summary>The page of a results folder, from its stored files alone.</summary>
internal static class Report
{
    public static Page Of(string folder)
    {
        string path = Path.Combine(folder, ResultFolder.Result),
            runPath = Path.Combine(folder, ResultFolder.Run);
        if (!File.Exists(path))
        {
            throw new BadInputException(
                new Place(folder),
                $"there is no {ResultFolder.Result} here. Name the folder of a finished run; 'timesegsim status' says how far one is."
            );
        }

        try
        {
            var result = new ResultFile(path);
            var run = File.Exists(runPath) ? Json.Parse(File.ReadAllBytes(runPath)) : null;
            var page = new Page(run?["name"].AsText() ?? result.KindName);
            var points = result.Points().Select(Json.Parse);
            if (Catalogue.Find(result.KindName) is { } kind && points.Skip(1).Any())
            {
                SweepPage.Show(kind, points, page);
                if (result.Header["conclusion"] is { } conclusion)
                    kind.ShowConclusion?.Invoke(conclusion, page);
            }
            else
            {
                var point = points.First();
                page.Warnings.AddRange(point["warnings"].Items().Select(Json.AsText));
                Catalogue.ShowerOf(result.KindName)(point, page);
            }
            if (run?["ranks"] is not null)
                RunPage.Show(run, page);
            return page;
        }
        catch (Exception problem)
            when (problem is JsonException or InvalidOperationException or InvalidDataException or ArgumentException or KeyNotFoundException
            )
        {
            throw new BadInputException(
                new Place(path),
                $"this is damaged, or is not a TimeSegSim result ({Spelling.Excerpt(problem.Message)}). Run the job again with --fresh."
            );
        }
    }

    public static void Write(Page page, string folder) =>
        AtomicFile.WriteText(Path.Combine(folder, ResultFolder.Report), html => Html.Write(page, html), durable: false);
}
