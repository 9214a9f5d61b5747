using System.CommandLine;
using System.IO.Hashing;
using System.Text.Json.Nodes;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Cli.Common;

/// <summary>What the commands that read a table, and no job, have in common.</summary>
internal static class TableCommand
{
    private static readonly Option<string> Sheet =
        new("--sheet") { Description = "A workbook's sheet. Default: the one that has the columns.", HelpName = "NAME" };

    private static readonly Option<string> Encoding = new("--encoding")
    {
        Description = "A code page, such as shift_jis or windows-1251.",
        HelpName = "NAME"
    };

    private static readonly Option<bool> AsJson =
        new("--json") { Description = "Print the answer as JSON. Files are then written only with --out." };

    public static Argument<string> File { get; } = new("FILE") { Description = "A CSV file or an .xlsx workbook, with a header." };

    public static Command Create(string name, string description, params Option[] own)
    {
        var command = new Command(name, description) { File };
        foreach (var option in own.Concat([Sheet, Encoding, Flags.KeepRows, AsJson, Flags.Xlsx, Flags.Out, Flags.Fresh]))
            command.Add(option);
        return command;
    }

    public static TableOptions Options(ParseResult given) =>
        new()
        {
            Sheet = given.GetValue(Sheet),
            Encoding = given.GetValue(Encoding),
            KeepRows = given.GetValue(Flags.KeepRows),
            AreFlags = true,
        };

    /// <param name="job">What was asked.</param>
    public static void Finish(ParseResult given, string title, JsonObject job, TableAccount table, PointResult result)
    {
        bool asJson = given.GetValue(AsJson);
        if (!asJson || given.GetValue(Flags.Out) is not null || given.GetValue(Flags.Xlsx))
        {
            string name = Path.GetFileNameWithoutExtension(given.GetRequiredValue(File)),
                identity = Convert.ToHexStringLower(XxHash128.Hash(Json.Bytes(job)));
            using var folder = new ResultFolder(given.GetValue(Flags.Out) ?? ResultFolder.DefaultPath(name, identity), identity,
                given.GetValue(Flags.Fresh), []);
            if (folder.Begin() is { } kept)
                new Terminal().Say(kept);
            var origin = new Origin(BatchScript.CommandLine(["timesegsim", .. given.Tokens.Select(token => token.Value)]), null, [table],
                []);
            var page = Finishing.Finish(folder, given.CommandResult.Command.Name, $"{title} {name}", job, result, origin);
            if (given.GetValue(Flags.Xlsx))
                Finishing.WriteWorkbook(page, folder.Path);
            if (!asJson)
                Terminal.Show(page, folder.Path);
        }

        if (!asJson)
            return;
        Console.Write(Stored.WithoutParams(result));
        foreach (string warning in result.Warnings ?? [])
            new Terminal().Warn(warning);
    }
}
