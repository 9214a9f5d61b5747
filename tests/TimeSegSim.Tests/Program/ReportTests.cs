using System.IO.Compression;
using System.Text.RegularExpressions;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Program;

/// <summary>What a run hands to people and to other programs.</summary>
internal sealed class ReportTests
{
    /// <summary>Lists labels of one figure whose boxes overlap, and tables that are wider than the page.</summary>
    private const string Probe = """
        <script>
        const faults = [];
        for (const svg of document.querySelectorAll('svg')) {
          const labels = [...svg.querySelectorAll('text')].map(text => [text.textContent, text.getBoundingClientRect()]);
          labels.forEach(([name, a], i) => labels.slice(0, i).forEach(([other, b]) => {
            if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4)
              faults.push(name + ' over ' + other);
          }));
        }
        for (const table of document.querySelectorAll('.table'))
          if (table.scrollWidth > table.clientWidth + 1) faults.push('too wide: ' + table.querySelector('caption').textContent);
        document.body.textContent = document.querySelectorAll('svg text').length + ' labels [' + faults.join('; ') + ']';
        </script>
        """;

    [Test]
    public void TheReportShowsInARealBrowserWithNamesAsText()
    {
        using var scratch = new Scratch();
        scratch.Write("job.toml", InProcess.Line(2, 2, "[run]\nhorizon = 1e6").Replace("stations = 2",
            "stations = [{ name = \"<img src=x>\" }, { name = \"=1+1\" }]", StringComparison.Ordinal));
        Shell.Run(scratch.Folder, Shell.Program, "run", "job.toml", "--out", "out").Expect(0);
        string first = File.ReadAllText(scratch["out/report.html"]);
        File.Delete(scratch["out/report.html"]);
        Shell.Run(scratch.Folder, Shell.Program, "report", "out").Expect(0);
        Assert.That(File.ReadAllText(scratch["out/report.html"]), Is.EqualTo(first));

        string page = Browse(scratch, "out/report.html");
        Assert.That(page, Does.Contain("&lt;img src=x&gt;").And.Not.Contain("<img").And.Contain("Share of server time"));
        Assert.That(Regex.Count(page, "<figure>.*?</svg>", RegexOptions.Singleline), Is.AtLeast(5));
        Assert.That(File.ReadAllText(scratch["out/summary.csv"]), Does.Contain(",'=1+1,").And.Not.Contain(",=1+1"));
    }

    [Test]
    public void NoLabelOverprintsAnotherAtSixtyStations([Values("simulate", "compare")] string kind)
    {
        using var scratch = new Scratch();
        var names = Enumerable.Range(1, 60)
            .Select(i => $"{(i % 2 == 0 ? "WASHING MACHINE WEST" : "Cylinder head finish boring, line 4")} {i}").ToList();
        string stations = string.Join(", ", names.Select((name, i) => $"{{ name = \"{name}\", servers = {1 + i % 2} }}")),
            alternatives = string.Concat(names.Take(kind == "compare" ? 14 : 0)
                .Select(name => $"[[compare.alternatives]]\nname = \"{name}\"\nset = {{ \"line.buffer\" = 3 }}\n"));
        string line = InProcess.Line(60, 2, "scrap = 0.001\nfailure = { mtbf = 90, mttr = 3 }\n[run]\njobs = 900").Replace("stations = 60",
            $"stations = [{stations}]", StringComparison.Ordinal);
        InProcess.RunInto(scratch["out"], InProcess.Check($"kind = \"{kind}\"\ntime_unit = \"min\"\n{line}{alternatives}"));
        scratch.Write("probe.html", Regex.Replace(File.ReadAllText(scratch["out/report.html"]), "<meta http-equiv[^>]*>", "") + Probe);
        Assert.That(Regex.Match(Browse(scratch, "probe.html"), "<body>(.*)</body>", RegexOptions.Singleline).Groups[1].Value,
            Does.Match(@"^\d\d+ labels \[\]"));
    }

    [Test]
    public void AReportStandsAloneAndTheWorkbookHoldsTheSummary()
    {
        using var scratch = new Scratch();
        scratch.Write("line.csv", "Station,CT (s),Buffer,Owner\n=1+1,40,,a\n007,45,5,b\nTotal,85,,");
        scratch.Write("job.toml",
            $"time_unit = \"min\"\n[line]\nstations = \"line.csv\"\nservice = {{ dist = \"exponential\" }}\n[run]\njobs = 1e4");
        var ended = Shell.Run(scratch.Folder, Shell.Program, "run", "job.toml", "--out", "out", "--set", "seed=4", "--xlsx", "--json")
            .Expect(0);
        Assert.That(ended.Output, Is.EqualTo(File.ReadAllText(scratch["out/result.json"])));
        Assert.That(
            File.ReadAllText(scratch["out/report.html"]),
            Does.Match(@"(?s)jobs per hour.*as they were understood.*CT \(s\).*Warnings about.*Total.*Owner.*TimeSegSim \d.*timesegsim run job.toml --set &#39;seed=4")
        );

        string[][] Rows(string file, string? sheet)
        {
            var table = new Sheet(File.ReadAllBytes(scratch[file]), file, new() { Sheet = sheet, KeepRows = true },
                Wanted.Named(["item", "measure"]));
            return [.. Enumerable.Range(0, table.Rows).Select(row => new[] { table.Cell(row, 1).TrimStart('\'').ToString(),
                table.Cell(row, 2).ToString(), $"{table.Number(row, 3, Allowed.Any):G12}", table.Cell(row, 6).ToString() })];
        }

        Assert.That(Rows("out/summary.xlsx", "Summary"),
            Is.EqualTo(Rows("out/summary.csv", null)).And.Some.Contains("007").And.Some.Contains("per h"));
        using var book = ZipFile.OpenRead(scratch["out/summary.xlsx"]);
        string cells = string.Concat(book.Entries.Select(entry => new StreamReader(entry.Open()).ReadToEnd()));
        Assert.That(cells, Does.Contain("<t>=1+1</t>").And.Match(@"<v>1\.\d+</v>").And.Not.Contain("<f>"));
    }

    [Test]
    public void AWorkbookOfTheUsersOwnIsNotOverwritten()
    {
        using var scratch = new Scratch();
        InProcess.RunInto(scratch.Folder, InProcess.Check(InProcess.Line(2, 1, "[run]\njobs = 99")));
        scratch.Write("summary.xlsx", "mine");
        Assert.Throws<BadInputException>(() => Finishing.WriteWorkbook(Report.Of(scratch.Folder), scratch.Folder));
        Assert.That(File.ReadAllText(scratch["summary.xlsx"]), Is.EqualTo("mine"));
    }

    private static string Browse(Scratch scratch, string file)
    {
        Shell.Need("chromium");
        string[] quiet = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync"];
        string[] asRoot = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        return Shell.Run(scratch.Folder, ["chromium", .. quiet, .. asRoot, $"--user-data-dir={scratch["profile"]}",
            "--window-size=1200,900", "--dump-dom", $"file://{scratch[file]}"]).Expect(0).Output;
    }
}
