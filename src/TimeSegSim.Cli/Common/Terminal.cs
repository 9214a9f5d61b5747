using System.Diagnostics;
using Spectre.Console;
using Spectre.Console.Rendering;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Cli.Common;

/// <summary>Results go to standard output; progress and warnings to standard error, as plain lines when that is no terminal.</summary>
/// <param name="verb">What progress is progress of.</param>
internal sealed class Terminal(string verb = "done") : IWatcher
{
    private const int BarWidth = 30,
        MostRows = 40;
    private static bool barIsShown;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private (double Seconds, double Share)? first;
    private double shownAt;

    public static void Error(string text) => Line($"error: {text}");

    public static void Show(Page page, string? folder = null)
    {
        ClearBar();
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false } });

        if (Console.IsOutputRedirected)
            Console.WriteLine(page.Answer);
        else
            console.Write(new Text(page.Answer + "\n", new Style(decoration: Decoration.Bold)));
        bool afterTable = false;
        void Say(string text)
        {
            Console.WriteLine(afterTable ? $"\n{text}" : text);
            afterTable = false;
        }

        foreach (var block in page.Blocks.Where(block => block.IsBrief))
        {
            if (block is Studies.Output.Pages.Paragraph paragraph)
                Say(paragraph.Text);
            if (block is Code code)
                Console.WriteLine($"\n{code.Text}");
            if (block is not Studies.Output.Pages.Table table)
                continue;
            Console.WriteLine($"\n{table.Caption}");
            Draw(table, console);
            if (table.Rows.Count > MostRows)
                Console.WriteLine($"  and {table.Rows.Count + table.RowsLeftOut - MostRows:N0} more rows.");
            afterTable = true;
        }
        if (folder is not null)
            Say($"Results are in {folder}; open {Path.Combine(folder, "report.html")}.");
        foreach (string warning in page.Warnings)
            Line($"warning: {warning}");
    }

    public void Say(string text) => Line(text);

    public void Warn(string text) => Line($"warning: {text}");

    public void Progress(double share)
    {
        double now = clock.Elapsed.TotalSeconds;
        if (first is not { } start || share < start.Share)
            first = start = (now, share);
        if (now - shownAt < (Console.IsErrorRedirected ? Math.Clamp(now / 10, shownAt == 0 ? 2 : 5, 300) : 0.2))
            return;
        shownAt = now;
        string left =
            share > start.Share ? $", about {Figures.Duration((now - start.Seconds) * (1 - share) / (share - start.Share))} left" : "";
        int filled = (int)(share * BarWidth);
        if (Console.IsErrorRedirected)
        {
            Line($"{Figures.Percent(share, 0)} {verb}{left}");
        }
        else
        {
            Console.Error.Write(
                $"\r[{new string('#', filled)}{new string('-', BarWidth - filled)}] {Figures.Percent(share, 0)} {verb}{left}\e[K"
            );
        }

        barIsShown = !Console.IsErrorRedirected;
    }

    /// <summary>
    /// On a narrow terminal, names and headings wrap between words. A number is never broken, even if the table then overruns.
    /// </summary>
    private static void Draw(Studies.Output.Pages.Table table, IAnsiConsole console)
    {
        const int Gap = 2,
            LongestNumber = 30;
        var rows = table.Rows.Take(MostRows).ToList();
        int Widest(int column, Func<string, IEnumerable<string>> pieces) =>
            rows.Select(row => row[column]).Append(table.Header[column]).SelectMany(pieces).Max(piece => piece.GetCellWidth());
        static string[] Unbreakable(string cell) =>
            cell is [>= '0' and <= '9' or '-' or '≈', ..] && cell.Length <= LongestNumber ? [cell] : cell.Split(' ');
        int[] widths = [.. table.Header.Select((_, column) => Widest(column, cell => [cell]))];
        int room = Console.IsOutputRedirected ? int.MaxValue : console.Profile.Width;
        for (int column = widths.Length - 1; column >= 0 && widths.Sum() + Gap * widths.Length - room is > 0 and var excess; column--)
            widths[column] = Math.Max(Widest(column, Unbreakable), widths[column] - excess);

        var grid = new Grid();
        foreach (var (column, width) in widths.Index())
        {
            grid.AddColumn(
                new GridColumn
                {
                    Width = width,
                    Padding = new Padding(Gap, 0, 0, 0),
                    Alignment = column == 0 ? Justify.Left : Justify.Right,
                }
            );
        }

        foreach (var row in rows.Prepend([.. widths.Select(width => new string('─', width))]).Prepend([.. table.Header]))
            grid.AddRow([.. row.Select(cell => new Text(cell))]);
        var drawn = ((IRenderable)grid).Render(RenderOptions.Create(console), widths.Sum() + Gap * widths.Length);
        foreach (string line in string.Concat(drawn.Select(segment => segment.Text)).TrimEnd().Split('\n'))
            Console.WriteLine(line.TrimEnd());
    }

    private static void Line(string text)
    {
        ClearBar();
        Console.Error.WriteLine(text);
    }

    private static void ClearBar()
    {
        if (barIsShown)
            Console.Error.Write("\r\e[K");
        barIsShown = false;
    }
}
