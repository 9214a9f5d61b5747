using System.Text.Json.Nodes;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Running;

/// <summary>Writes the files that follow from a folder's result.</summary>
internal static class Finishing
{
    /// <summary>Writes summary.xlsx, which is from then on one of the folder's own files.</summary>
    public static void WriteWorkbook(Page page, string folder)
    {
        var (path, status) = (Path.Combine(folder, ResultFolder.Workbook), Status.Read(folder));
        if (status?.Files.Contains(ResultFolder.Workbook) != true)
        {
            if (Path.Exists(path))
            {
                throw new BadInputException(new Place(path),
                    "this is not known to be TimeSegSim's, and would be overwritten. Move it first.");
            }

            if (status is not null)
                (status with { Files = [.. status.Files, ResultFolder.Workbook] }).Write(folder);
        }

        var result = new ResultFile(Path.Combine(folder, ResultFolder.Result));
        AtomicFile.Write(path, file => SummaryWorkbook.Write(file, page, result.Points()), durable: false);
    }

    /// <summary>Writes the summary and the report from a sealed result, and marks the job done.</summary>
    public static Page Finish(ResultFolder folder)
    {
        var result = new ResultFile(folder[ResultFolder.Result]);
        AtomicFile.Write(folder[ResultFolder.Summary], file => new Summary(new SummaryCsv(file)).Write(result.Points()), durable: false);
        var page = Report.Of(folder.Path);
        Report.Write(page, folder.Path);
        folder.Update(status => status with { State = State.Done, Progress = 1, Message = null });
        return page;
    }

    /// <summary>For a command whose whole result is one point.</summary>
    public static Page Finish(ResultFolder folder, string kind, string name, JsonObject job, PointResult point, Origin? origin = null)
    {
        ResultFile.Write(folder[ResultFolder.Result], kind, job, null, 1, [Stored.Bytes(point)]);
        AtomicFile.Write(folder[ResultFolder.Run], file =>
            file.Write(Stored.Indented(new RunLabel(ResultFile.Format, name, Build.Version, Origin: origin)))
        );
        folder.SealResult();
        return Finish(folder);
    }
}
