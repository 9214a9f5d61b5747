using System.Diagnostics;
using Spectre.Console;
using TimeSegSim.Studies.Reports;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Cli;

/// <summary>Results go to standard output; progress and warnings to standard error, as plain lines when that is no terminal.</summary>
internal sealed class Terminal : IWatcher
{
    private const int BarWidth = 30, MostRows = 40;
    private static bool barIsShown;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private (double Seconds, double Share)? first;
    private double shownAt;

    public static void Error(string text) => Line($"error: {text}");

    public static void Show(Page page, string? folder = null)
    {
        ClearBar();
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false } });
        if (Console.IsOutputRedirected) (console.Profile.Width, console.Profile.Capabilities.Ansi) = (200, false);
        if (page.Answer != "") console.Write(new Text(page.Answer + "\n", new Style(decoration: Decoration.Bold)));
        foreach (var block in page.Blocks.Where(block => block.IsBrief))
        {
            if (block is Studies.Reports.Paragraph paragraph) Console.WriteLine(paragraph.Text);
            if (block is not Studies.Reports.Table table) continue;
            var grid = new Spectre.Console.Table { Border = TableBorder.Simple };
            foreach (var (index, name) in table.Header.Index()) grid.AddColumn(new TableColumn(new Text(name)) { Alignment = index == 0 ? Justify.Left : Justify.Right });
            foreach (string[] row in table.Rows.Take(MostRows)) grid.AddRow(row.Select(cell => new Text(cell)));
            Console.WriteLine($"\n{table.Caption}");
            console.Write(grid);
            if (table.Rows.Count > MostRows) Console.WriteLine($"  and {table.Rows.Count + table.RowsLeftOut - MostRows:N0} more rows.");
        }
        if (folder is not null) Console.WriteLine($"Results are in {folder}; open {Path.Combine(folder, "report.html")}.");
        foreach (string warning in page.Warnings) Line($"warning: {warning}");
    }

    public void Say(string text) => Line(text);

    public void Warn(string text) => Line($"warning: {text}");

    public void Progress(double share)
    {
        double now = clock.Elapsed.TotalSeconds;
        if (first is not { } start || share < start.Share) first = start = (now, share);
        if (now - shownAt < (Console.IsErrorRedirected ? Math.Clamp(now / 10, 5, 300) : 0.2)) return;
        shownAt = now;
        string left = share > start.Share ? $", about {Figures.Duration((now - start.Seconds) * (1 - share) / (share - start.Share))} left" : "";
        int filled = (int)(share * BarWidth);
        if (Console.IsErrorRedirected) Line($"{Figures.Percent(share, 0)} done{left}");
        else Console.Error.Write($"\r[{new string('#', filled)}{new string('-', BarWidth - filled)}] {Figures.Percent(share, 0)}{left}\e[K");
        barIsShown = !Console.IsErrorRedirected;
    }

    private static void Line(string text)
    {
        ClearBar();
        Console.Error.WriteLine(text);
    }

    private static void ClearBar()
    {
        if (barIsShown) Console.Error.Write("\r\e[K");
        barIsShown = false;
    }
}
