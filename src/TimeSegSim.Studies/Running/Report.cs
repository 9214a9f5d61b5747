using System.Text.Json;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Simulation;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Running;

/// <summary>The page of a results folder, from its stored files alone.</summary>
internal static class Report
{
    public static Page Of(string folder)
    {
        string path = Path.Combine(folder, ResultFolder.Result);
        if (!File.Exists(path))
        {
            throw new BadInputException(
                new Place(folder),
                $"there is no {ResultFolder.Result} here. Name the folder of a finished run; 'timesegsim status' says how far one is."
            );
        }

        var result = Reading(path, () => new ResultFile(path));
        var (label, run) = ReadRun(Path.Combine(folder, ResultFolder.Run));
        var page = new Page(label?.Name ?? result.KindName) { Unit = TimeUnit.Find(result.Job[JobUnits.Key].AsText()) };
        var points = PointsOf(result, path);
        Drawing(folder, () =>
        {
            if (Catalogue.Find(result.KindName) is { } kind && Reading(path, () => result.Points().Skip(1).Any()))
            {
                SweepPage.Show(points, page);
                if (result.Conclusion is { } conclusion && kind.Conclusion?.Type is { } type)
                    Reading(path, () => Stored.Read<Conclusion>(conclusion, type)).Show(page);
            }
            else
            {
                var point = points.FirstOrDefault() ?? throw Damaged(path, "it has no points");
                page.Warnings.AddRange(point.Warnings ?? []);
                point.Show(page);
            }
            if (run is not null)
                RunPage.Show(run, page);
            InputPage.Show(result.Job, label, page);
        });
        return page;
    }

    public static void Write(Page page, string folder) =>
        Drawing(folder, () =>
            AtomicFile.WriteText(Path.Combine(folder, ResultFolder.Report), html => Html.Write(page, html), durable: false)
        );

    private static (RunLabel? Label, RunRecord? Run) ReadRun(string path)
    {
        if (!File.Exists(path))
            return default;
        byte[] bytes = File.ReadAllBytes(path);
        try
        {
            var label = Stored.Read<RunLabel>(bytes);
            return (label, label.Ranks is null ? null : Stored.Read<RunRecord>(bytes));
        }
        catch (JsonException problem)
        {
            throw new BadInputException(
                new Place(path),
                $"this is damaged ({Spelling.Excerpt(problem.Message)}). Remove it: the report can be drawn from "
                    + $"{ResultFolder.Result} alone."
            );
        }
    }

    /// <summary>They are read as they are drawn, since a large sweep does not fit in memory.</summary>
    private static IEnumerable<PointResult> PointsOf(ResultFile result, string path)
    {
        var type = Reading(path, () => Catalogue.ResultOf(result.KindName));
        using var pieces = result.Points().GetEnumerator();
        while (Reading(path, () => pieces.MoveNext() ? Stored.Read<PointResult>(pieces.Current, type) : null) is { } point)
            yield return point;
    }

    /// <summary>What goes wrong in reading is the file's fault.</summary>
    private static T Reading<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception problem) when (problem is JsonException or InvalidDataException or InvalidOperationException or ArgumentException)
        {
            throw Damaged(path, problem.Message);
        }
    }

    /// <summary>What goes wrong in drawing is our fault, unless the result has been changed since it was sealed.</summary>
    private static void Drawing(string folder, Action draw)
    {
        try
        {
            draw();
        }
        catch (Exception problem)
            when (problem is not (BadInputException or IOException or UnauthorizedAccessException or OutOfMemoryException))
        {
            string path = Path.Combine(folder, ResultFolder.Result);
            if (Status.Read(folder)?.Seal is { } seal && !seal.EndsWith(ResultFile.Hash(path), StringComparison.Ordinal))
                throw Damaged(path, "it was changed after it was written");
            throw new RunFailedException(
                $"the report could not be drawn. This is a fault in TimeSegSim, and the results in {path} are whole: keep them, "
                    + $"and please report this with that file.\n{problem}"
            );
        }
    }

    private static BadInputException Damaged(string path, string why) =>
        new(new Place(path), $"this is damaged, or is not a TimeSegSim result ({Spelling.Excerpt(why)}). Run the job again with --fresh.");
}
