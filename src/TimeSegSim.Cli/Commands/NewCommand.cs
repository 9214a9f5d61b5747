using System.CommandLine;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Stations;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Cli.Commands;

internal static class NewCommand
{
    private static readonly Argument<string> Kind = new("KIND")
    {
        Description =
            string.Concat(Catalogue.All.Select(kind => $"{kind.Name}: {kind.Purpose}\n"))
            + "schema: the JSON Schema of job files, for editors\n"
            + "tutorial: the workbook and the machine log that the tutorial uses",
    };

    private static readonly Argument<string?> FileName = new("FILE")
    {
        Description = "Where to write it; - for standard output. Default: KIND.toml.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public static Command Create()
    {
        var command = new Command("new", "Write a commented job to start from.") { Kind, FileName };
        command.SetAction(given =>
        {
            string kind = given.GetRequiredValue(Kind),
                name = kind == "schema" ? JobSchema.FileName : $"{kind}.toml",
                path = given.GetValue(FileName) ?? name;
            if (kind == "tutorial")
            {
                WriteTutorial(given.GetValue(FileName) ?? "");
                return;
            }

            if (kind != "schema" && Catalogue.Find(kind) is null)
            {
                throw new BadInputException(
                    new Place("KIND"),
                    $"there is no kind '{Spelling.Excerpt(kind)}'. {Spelling.Suggest(kind, Catalogue.Names)}"
                );
            }

            string text = kind == "schema" ? JobSchema.Text() : Embedded.Text(name);
            bool isRedirected = Console.IsOutputRedirected && given.GetValue(FileName) is null;

            // An empty file of that name is one that the shell has just made for our output.
            if (path == "-" || (isRedirected && File.Exists(path) && new FileInfo(path).Length == 0))
            {
                Console.Write(text);
                return;
            }
            if (Path.Exists(path))
                throw new BadInputException(new Place(path), $"this already exists. Name another file: timesegsim new {kind} FILE.");
            if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
                throw new BadInputException(new Place(path), "there is no such folder. Make it first.");
            AtomicFile.WriteText(path, file => file.Write(text));

            // Someone who redirects the output expects the job in it.
            if (isRedirected)
                Console.Write(text);
            Console.Error.WriteLine(
                kind == "schema"
                    ? $"Wrote {path}. Begin a job with the line: #:schema {path}"
                    : $"Wrote {path}. Edit it, then: timesegsim run {path}"
            );
        });
        return command;
    }

    private static void WriteTutorial(string folder)
    {
        string[] paths = [Path.Combine(folder, "gear-line.xlsx"), Path.Combine(folder, "gear-log.csv")];
        if (Array.Find(paths, Path.Exists) is { } taken)
            throw new BadInputException(new Place(taken), "this already exists. Name another folder: timesegsim new tutorial FOLDER.");
        Directory.CreateDirectory(Path.Combine(".", folder));
        foreach (string path in paths)
        {
            using var bytes = Embedded.Open(Path.GetFileName(path));
            AtomicFile.Write(path, bytes.CopyTo);
        }

        Console.Error.WriteLine($"Wrote {string.Join(" and ", paths)}.");
    }
}
